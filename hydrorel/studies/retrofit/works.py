"""What is done to a retrofitted pipe, by --rate-factor or --replace-with, and where that may mislead."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Ints
from hydrorel.earthquake.notes import count_pipes, named
from hydrorel.earthquake.pipe_fragility import ductile_pipes
from hydrorel.earthquake.replacement import goes_by_material, new_material, relaid
from hydrorel.errors import InputError
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.pipe_benefits.upgrade import Upgrade

# Chances that differ by less, as a share, are equal but for rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Works:
    rate_factor: float
    material: str | None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Works":
        rate_factor, material = float(options["rate_factor"]), options["replace_with"]
        if rate_factor == 1:
            raise InputError("With --rate-factor 1 a retrofit changes nothing. Give a factor below 1.")
        if rate_factor and material is not None:
            raise InputError(
                "--rate-factor and --replace-with each say what a retrofit does. Give one of them."
            )
        if material is not None:
            material = " ".join(filter(None, new_material(material)[::-1]))
        return cls(rate_factor, material)

    def upgrade(self, setting: Setting, leak_model: str) -> Upgrade:
        makeup, earthquakes, material = setting.candidates.makeup, setting.earthquakes, self.material
        if self.rate_factor:
            return Upgrade.of_pipes(
                makeup, earthquakes, lambda _, old: old.with_rates_times(self.rate_factor)
            )
        if material is None:
            return Upgrade(makeup)
        self._check_rates_go_by_material(setting)
        return Upgrade.of_pipes(
            makeup,
            earthquakes,
            lambda listed, old: relaid(setting.network, listed.scenario, old, material, leak_model),
            may_worsen=True,
        )

    def note(self, setting: Setting, upgrade: Upgrade, plan: Ints) -> None:
        notes, candidates, ids = setting.notes, setting.candidates, setting.network.pipe_ids
        effect = f"has {self.rate_factor:g} times its repair rate" if self.rate_factor else "cannot fail"
        effect = f"has the repair rates of new {self.material}" if self.material else effect
        notes.assumptions.append(f"A retrofitted pipe {effect}, and keeps its diameter and roughness.")
        if candidates.facilities:
            notes.assumptions.append(
                "A retrofitted facility cannot fail. Its tanks and pumps still can with another."
            )
        if upgrade.after is None:
            return
        chosen = np.isin(np.arange(len(ids)), plan)
        before, after = (each.worst[: len(ids), 0] for each in (setting.earthquakes, upgrade.after))
        if self.material and (no_better := chosen & (1 - after >= (1 - before) * (1 - _ROUNDING))).any():
            notes.warnings.append(
                f"The plan has {count_pipes(no_better)} that new {self.material} would make no less "
                f"likely to fail ({named(ids, no_better)}). Consider leaving them out."
            )
        if self.rate_factor:
            notes.warnings.extend(self._about_factor(setting, chosen, after == 0))

    def _about_factor(self, setting: Setting, chosen: Flags, sure: Flags) -> list[str]:
        """A factor such as 0.3 is the step from brittle to ductile pipe, which a pipe can take only once."""
        ids, warnings = setting.network.pipe_ids, []
        if (ductile := chosen & ductile_pipes(setting.network, setting.candidates.table)).any():
            warnings.append(
                f"The plan has {count_pipes(ductile)} of a ductile material already ({named(ids, ductile)}), "
                f"whose low rate --rate-factor {self.rate_factor:g} lowers again. If it stands for replacing "
                "brittle pipe with ductile, these gain nothing and the gain is overstated: give "
                "--replace-with instead."
            )
        if sure.any():
            warnings.append(
                f"These pipes are sure to fail even if retrofitted: {named(ids, sure)}. No --rate-factor "
                "lowers a given probability of 1."
            )
        return warnings

    def _check_rates_go_by_material(self, setting: Setting) -> None:
        earthquakes, pipes = setting.earthquakes, setting.candidates.pipes
        pairs = list(zip(earthquakes.listed, earthquakes.damages, strict=True))
        by_material = np.array([goes_by_material(listed.scenario, damage) for listed, damage in pairs])
        if not by_material.any():
            raise InputError(
                "--replace-with has no effect, as no pipe's repair rate comes from its material. Give "
                "--magnitude, --pgv or --shakemap, or use --rate-factor."
            )
        can_fail = np.array([damage.worst[:pipes, 0] < 1 for _, damage in pairs])
        if (fixed := np.asarray((can_fail & ~by_material).any(axis=0))).any():
            setting.notes.warnings.append(
                f"A new material changes nothing for {count_pipes(fixed)} whose repair rate or chances are "
                f"given ({named(setting.network.pipe_ids, fixed)}). Leave those values out, or use "
                "--rate-factor."
            )
