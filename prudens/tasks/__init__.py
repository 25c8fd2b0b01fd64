"""The models, one folder each. What several of them use is in `prudens.system`."""

from prudens.tasks.backtest.spec import SPEC as BACKTEST
from prudens.tasks.contagion.spec import SPEC as CONTAGION
from prudens.tasks.credit.spec import SPEC as CREDIT
from prudens.tasks.data.spec import SPEC as EVERY_RUN
from prudens.tasks.market.spec import SPEC as MARKET
from prudens.tasks.merton.spec import SPEC as MERTON
from prudens.tasks.outlook.spec import SPEC as OUTLOOK
from prudens.tasks.solvency.spec import SPEC as SOLVENCY
from prudens.tasks.stability.spec import SPEC as STABILITY
from prudens.tasks.stress.spec import SPEC as STRESS
from prudens.tasks.warning.spec import SPEC as WARNING

__all__ = ["EVERY_RUN", "MODELS"]

# In the order of the report.
MODELS = (
    SOLVENCY,
    STABILITY,
    CREDIT,
    OUTLOOK,
    CONTAGION,
    MERTON,
    MARKET,
    STRESS,
    WARNING,
    BACKTEST,
)
