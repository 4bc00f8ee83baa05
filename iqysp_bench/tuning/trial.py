"""One trial in flight: a setting that meets the cases in its own order, until it is plainly behind its rival."""

from collections import deque
from collections.abc import Sequence
from datetime import datetime
from statistics import fmean

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState
from scipy import stats

from ..experiments.tasks import Pickled
from ..framework.errors import RunFailed
from ..reporting.differences import settled, shares_tied
from .campaign import Campaign
from .runs import Runner, Sent
from .space import Setting
from .storage import FAILURE, OBJECTIVES
from .verdict import run_change

_P_VALUE = 0.1
_FEWEST_CASES = 4
"""With fewer, not even a loss on each one is below that p-value."""
_MOST_EXACT = 50
"""Up to this many differences, SciPy's test is exact. Left to choose, it takes 0.1 s and more if some are tied."""


class OpenTrial:
    """Its runs may end in any order, and are scored in the order in which they were sent.

    `first` is the study's first trial, from whose objectives the scores are changes. A trial without a `rival` is never
    pruned.
    """

    def __init__(
        self,
        campaign: Campaign,
        runner: Runner,
        setting: Setting,
        order: Sequence[int],
        first: FrozenTrial | None,
        rival: FrozenTrial | None,
    ) -> None:
        self._campaign, self._runner = campaign, runner
        self.setting, self._order, self._first = setting, order, first
        self._rival = rival.intermediate_values if rival else {}
        self._configuration = campaign.space.configured(setting)
        self._pickled = Pickled.of(self._configuration, self._configuration.label)
        self._sent: deque[Sent] = deque()
        self._objectives: list[float | None] = []
        self._scores: dict[int, float] = {}
        self._started = datetime.now()
        self.failure = ""
        self.state = TrialState.RUNNING

    @property
    def can_send(self) -> bool:
        return self.state == TrialState.RUNNING and len(self._scores) + len(self._sent) < len(self._order)

    @property
    def risk(self) -> int:
        """Count the tests that the trial must still pass for its next run to be needed."""
        tests_ahead = len(self._scores) + len(self._sent) - (_FEWEST_CASES - 1)
        return max(0, min(tests_ahead, len(self._sent))) if self._rival else 0

    def send(self) -> None:
        case = self._campaign.training_cases[self._order[len(self._scores) + len(self._sent)]]
        self._sent.append(self._runner.send(self._configuration, self._pickled, case))

    def take_results(self) -> None:
        while self.state == TrialState.RUNNING and self._sent and self._sent[0].future.done():
            try:
                self._score(self._sent.popleft())
            except RunFailed as failure:
                self.failure = str(failure)
            if len(self._scores) == len(self._order):
                self.state = TrialState.COMPLETE
            elif self.failure or self._is_behind():
                self.state = TrialState.PRUNED
                self._runner.cancel(self._sent)

    def _score(self, sent: Sent) -> None:
        case = self._order[len(self._scores)]
        objective = self._runner.figure(self._campaign.training_cases[case], self._runner.result(sent))
        self._objectives.append(objective)
        self._scores[case] = run_change(objective, self._first.user_attrs[OBJECTIVES][case]) if self._first else 0.0

    def _is_behind(self) -> bool:
        """Apply the rule of Optuna's Wilcoxon pruner, with ties left out. A trial with the better mean goes on."""
        scores, rival = self._scores, self._rival
        if not rival or fmean(scores.values()) <= fmean(rival.values()):
            return False
        losses = [score - rival[case] for case, score in scores.items() if not shares_tied(score, rival[case])]
        if len(losses) < _FEWEST_CASES:
            return False
        signed = np.sign(losses) * settled(list(map(abs, losses)), shares=True)
        test = stats.wilcoxon(signed, alternative="greater", method="exact" if len(signed) <= _MOST_EXACT else "auto")
        return bool(test.pvalue < _P_VALUE)

    def finished(self) -> FrozenTrial:
        """Return the trial as Optuna stores it. A step is a case's number, and holds its score."""
        steps, attributes = dict(self._scores), {}
        if self.failure:
            attributes = {FAILURE: self.failure}
        elif self.state == TrialState.PRUNED:
            # TPE ranks pruned trials by their last step: make that the cases survived, with the mean score.
            steps[len(self._order) + len(self._scores)] = fmean(self._scores.values())
        trial = optuna.create_trial(
            state=self.state,
            value=fmean(self._scores.values()) if self.state == TrialState.COMPLETE else None,
            params=dict(self.setting),
            distributions={name: self._campaign.space.distributions[name] for name in self.setting},
            intermediate_values=steps,
            user_attrs=attributes if self._first else {OBJECTIVES: self._objectives},
        )
        trial.datetime_start = self._started
        return trial
