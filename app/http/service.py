"""What the routes of one app share."""

import asyncio
from concurrent.futures import Future

from app.http.keys import Keys
from app.http.metrics import Metrics
from app.http.observer import Observer
from app.http.scheduler import Scheduler
from app.settings import Settings
from app.warm_up import warm_up


class Service:
    def __init__(self, settings: Settings):
        self.settings = settings
        self.keys, self.scheduler, self.metrics = Keys(settings.api_keys), Scheduler(settings), Metrics()
        self.observer = Observer(self.metrics, settings.access_log)
        self._warming: Future[None] | None = None

    async def ready(self) -> None:
        """Returns once the first price will be fast. A mounted app has no start-up, so `/health` asks too."""
        self._warming = self._warming or self.scheduler.pool.submit(warm_up)
        if not self._warming.done():
            await asyncio.shield(asyncio.wrap_future(self._warming))
        self._warming.result()
