"""What became of every feature that was read."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from noisemap.model.language import Phrase, tr
from noisemap.model.layers import LAYERS
from noisemap.model.model import Model, flags, numbers
from noisemap.model.notes import Note, Notes

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Losing more than this percentage of the features that should count is an error, unless it is only a few.
MAX_LOSS = 25.0
FEW = 3

# The reasons to leave a feature out, by the code of the note that names it. These features should not count ...
RIGHTLY = {
    "not-selected": Phrase("not selected"),
    "former-version": Phrase("former version"),
    "not-yet-there": Phrase("planned or being built"),
    "not-there": Phrase("demolished or never built"),
    "underground": Phrase("underground"),
    "not-at-ground-level": Phrase("not at ground level"),
    "line-or-point": Phrase("a line or a point"),
    "no-screen": Phrase("not a noise screen"),
    "other-layer": Phrase("belongs to another layer"),
    "given-twice": Phrase("a second copy"),
    "ground-unknown": Phrase("neither hard nor soft"),
    "other-collection": Phrase("of another collection"),
    "track-not-kept": Phrase("its track is no part of the result"),
}
# ... these should have ...
LOST = {
    "no-geometry": Phrase("no geometry"),
    "no-length": Phrase("no length"),
    "no-area": Phrase("no area"),
    "outline-lost": Phrase("a line or a point in place of its outline"),
    "unusable": Phrase("marked as not usable"),
    "no-roof": Phrase("the data set has no roof for it"),
    "not-in-surface-model": Phrase("not seen in the surface model"),
    "below-ground": Phrase("roof at or below the ground"),
    "distant-height-line": Phrase("far from the sources"),
}
# ... and these have stopped the run already.
REFUSED = {"refused": Phrase("has an error")}
REASONS = RIGHTLY | LOST | REFUSED
NONE_LEFT_IS_ODD = RIGHTLY.keys() - {"other-layer", "other-collection", "track-not-kept"}
# What only shows once the layers are put together, and the layer that it is about.
FOUND_LATER = {"below-ground": "buildings", "distant-height-line": "height_lines"}


@dataclass(frozen=True)
class Account:
    """One table as (part of) a layer. `file` is the one that the user gave, which may be an archive of many."""

    layer: str
    origin: str
    file: str
    in_file: int
    left_out: Counter[str] = field(default_factory=Counter)
    max_loss: float = MAX_LOSS

    @property
    def used(self) -> int:
        return self.in_file - self.left_out.total()

    def without(self, **counts: int) -> Account:
        # The plus drops what is negative, as when a multipoint has become several rows.
        return replace(self, left_out=self.left_out + +Counter(counts))


def leave_out(rows: pd.DataFrame, which: ArrayLike, code: str, notes: Notes, remedy: str = "") -> None:
    """Name the features that the caller leaves out for one of the `REASONS`."""
    text = tr("Is left out: {reason}.", reason=REASONS[code])
    notes.about(rows, which, "warning" if code in LOST else "info", code, text, remedy)


def tally(account: Account, notes: Iterable[Note], kept: int) -> Account:
    """The account of a table whose reading gave these notes and `kept` rows."""
    counts: Counter[str] = Counter()
    for note in notes:
        if note.code in REASONS:
            counts[note.code] += len(note.features)
    return account.without(**counts, refused=account.in_file - counts.total() - kept)


def accounted_for(before: Model, after: Model, code: str) -> Model:
    """`after`, whose accounts give this reason for the rows that it no longer has."""

    def rows_of(account: Account, model: Model) -> int:
        return int((model[account.layer]["origin"] == account.origin).sum()) if account.layer in model else 0

    accounts = [one.without(**{code: rows_of(one, before) - rows_of(one, after)}) for one in before.accounts]
    return replace(after, accounts=tuple(accounts))


def final_accounts(model: Model) -> list[Account]:
    later: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for note in model.notes:
        if note.code in FOUND_LATER:
            # The parts of a building share its id, and one part may be named twice.
            keys = note.features if note.geometry is None else map(str, note.geometry.to_wkb())
            later[FOUND_LATER[note.code], note.origin][note.code].update(keys)
    return [
        account.without(**{code: len(keys) for code, keys in later.pop((account.layer, account.origin), {}).items()})
        for account in model.accounts
    ]


def refuse_large_losses(model: Model) -> None:
    by_file = defaultdict(list)
    for account in final_accounts(model):
        by_file[account.layer, account.file].append(account)
    for (layer, file), accounts in by_file.items():
        whole = summed(accounts)
        losses = Counter({code: count for code, count in whole.left_out.items() if code in LOST})
        lost, due = losses.total(), losses.total() + whole.used
        if lost > FEW and 100 * lost > whole.max_loss * due:
            text = tr(
                "Of the {due:,} features that should count as {layer}, {lost:,} are lost ({reasons}).",
                due=due,
                layer=layer,
                lost=lost,
                reasons=_by_reason(losses),
            )
            remedy = tr(
                "Mend the file; noisemap check names them. To go on without them, give the layer max_loss = {share} "
                "in a project file.",
                share=-(-100 * lost // due),
            )
            model.notes.add("error", "large-loss", text, remedy, file)
    for layer, accounts in by_layer(model).items():
        whole = summed(accounts)
        if whole.in_file and not whole.used and model.layers and whole.left_out.keys() <= NONE_LEFT_IS_ODD:
            text = tr("Nothing is left of the {layer} ({reasons}).", layer=layer, reasons=_by_reason(whole.left_out))
            model.notes.add("warning", "nothing-left", text, tr("Check that this is the right file."), whole.file)


def summed(accounts: list[Account]) -> Account:
    left_out = sum((account.left_out for account in accounts), Counter[str]())
    return replace(accounts[0], in_file=sum(account.in_file for account in accounts), left_out=left_out)


def _by_reason(counts: Counter[str]) -> str:
    return "; ".join(tr("{reason}: {count:,}", reason=REASONS[code], count=n) for code, n in counts.most_common())


def height_summary(layer: str, rows: pd.DataFrame) -> dict[str, dict[str, float]]:
    """The heights above the ground, and those in NAP whose ground level only the terrain gives."""
    if not LAYERS[layer].has_heights:
        return {}
    height, in_nap = numbers(rows, "height"), flags(rows, "nap")
    above_ground = height - np.where(in_nap, numbers(rows, "ground_level"), 0)
    groups = {"above_ground": above_ground, "nap": np.where(np.isnan(above_ground), height, np.nan)}
    if layer == "buildings":
        # Those are left out.
        groups["above_ground"] = np.where(above_ground > 0, above_ground, np.nan)
    return {
        name: {"count": len(known)}
        | dict(zip(("lowest", "median", "highest"), np.percentile(known, (0, 50, 100)).round(2).tolist(), strict=True))
        for name, values in groups.items()
        if len(known := values[~np.isnan(values)])
    }


def account_records(model: Model) -> dict[str, dict[str, Any]]:
    """For run.json: the figures of each layer, and of each table in it."""

    def figures(account: Account) -> dict[str, Any]:
        return {"in_file": account.in_file, "used": account.used, "left_out": dict(account.left_out)}

    return {
        layer: figures(summed(accounts))
        | {"heights": height_summary(layer, model[layer]) if layer in model else {}}
        | {"tables": [{"origin": account.origin, **figures(account)} for account in accounts]}
        for layer, accounts in by_layer(model).items()
    }


def by_layer(model: Model) -> dict[str, list[Account]]:
    layers = defaultdict(list)
    for account in final_accounts(model):
        layers[account.layer].append(account)
    return layers


def described(account: Account, rows: pd.DataFrame | None) -> str:
    """What follows the number of rows in `check`."""
    sentences = []
    if account.left_out:
        sentences.append(
            tr(
                "Left out: {left:,} of the {count:,} in the file ({reasons}).",
                count=account.in_file,
                left=account.left_out.total(),
                reasons=_by_reason(account.left_out),
            )
        )
    else:
        sentences.append(tr("That is all in the file."))
    summary = {} if rows is None else height_summary(account.layer, rows)
    for datum, figures in summary.items():
        unit = tr("m NAP") if datum == "nap" else tr("m above the ground")
        sentences.append(
            tr("Heights of {count:,}: {lowest:g} to {highest:g} {unit}, median {median:g}.", unit=unit, **figures)
        )
    if rows is not None and account.layer in ("buildings", "screens"):
        unknown = np.isnan(numbers(rows, "height")) & ~(flags(rows, "nap") & rows.geometry.has_z.to_numpy())
        sentences += [tr("Without a height: {count:,}.", count=unknown.sum())] * int(unknown.any())
    return " ".join(sentences)
