from elicitation.services import rate_sets
from likelypath.services.running import Run, job_task


@job_task(rate_sets.COMPUTE_RATES)
def compute_rates(run: Run) -> None:
    run.report(0.2, "Pooling the experts' judgements")
    rate_set = rate_sets.prepare_rate_set(run.job.study)
    with run.finishing() as result:
        if rate_set:
            rate_sets.store_rate_set(rate_set)
        result["url"] = run.job.study.url("rates")
