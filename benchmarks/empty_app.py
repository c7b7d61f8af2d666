"""The baseline for request rates: an async FastAPI route that does nothing."""

from fastapi import FastAPI

app = FastAPI()


@app.get("/health")
@app.post("/empty")
async def empty() -> dict[str, int]:
    return {}
