"""The routes, one short file a resource. Each has an example that runs as it stands."""

from app.http.endpoint import Endpoint
from app.routes import bonds, calibration, cds, curves, merton, options, portfolio, simulation
from app.routes.batch import Batch
from app.routes.files import BookFiles, QuoteSheet

PRICING = [
    endpoint
    for resource in (curves, bonds, cds, merton, options, portfolio, calibration, simulation)
    for endpoint in resource.ENDPOINTS
]
ENDPOINTS: list[Endpoint] = [*PRICING, QuoteSheet(), BookFiles(), Batch(PRICING)]
