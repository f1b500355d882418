"""A queue of toy jobs. As a program, a worker for it."""

from mobmc_web.serving import job_process
from mobmc_web.serving.queue import make_queue
from tests.web.work.toy import Toy


def toy_queue(settings, release="1"):
    return make_queue(settings, {"toy": Toy()}, release)


if __name__ == "__main__":
    job_process.main(toy_queue)
