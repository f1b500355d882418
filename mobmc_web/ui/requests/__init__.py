"""What the browser asks of the server. Each request carries its whole scenario, so any worker can answer."""

from mobmc_web.ui.requests import (
    answering,
    files,
    job_requests,
    schedules,
    studies,
    study_forms,
    teaching,
    tools,
    uploads,
)
from mobmc_web.ui.requests.computed import computed
from mobmc_web.ui.requests.lanes import Handler

HANDLERS: dict[str, Handler] = {
    "headline": answering.headline,
    "section": answering.section,
    "kept": computed(answering.kept),
    "explanation": computed(teaching.explanation),
    "outcome": computed(teaching.outcome),
    "calculator": tools.calculator,
    "receptors": tools.receptors,
    "download": files.download,
    "upload": computed(uploads.upload),
    "schedule": computed(schedules.preview),
    "offers": study_forms.offers,
    "sweep": studies.sweep,
    "solve": computed(studies.solve),
    "comparison": computed(studies.comparison),
    "job": job_requests.handle,
}
