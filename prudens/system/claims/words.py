"""Words that several views use."""

from prudens.report.results import Results
from prudens.schemas.language import Language
from prudens.system.claims.settings import NetworkSettings


def failing_means(t: Language, results: Results) -> str:
    """Say what "fails" means, for use in brackets beside any figure that says it."""
    share = t.level(results.section(NetworkSettings).capital_share)
    return t("to fail is to lose over {share} of capital", share=share)
