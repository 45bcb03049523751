"""Names all the rows of a file of villages that cannot be right, or leaves them out."""

from dataclasses import replace

from outrider.basics.errors import InputError
from outrider.basics.messages import Message, joined, page_wording
from outrider.basics.wording import some_of
from outrider.inputs.villages.plausibility import misplaced_sites
from outrider.inputs.villages.sites import BadRow, SiteList, Skipped
from outrider.options.table import option

_MOST_EXPLAINED, _MOST_NAMED = 12, 100


def without_bad_rows(listed: SiteList, *, skip: bool, keep_outliers: bool) -> SiteList:
    """Return the list with its bad rows among the skipped, if the user has asked to `skip` them.

    Otherwise raise an `InputError` that names them all. Rows whose position cannot be right count
    too, so that the user need not mend the file twice.
    """
    if not (listed.bad_rows or skip):
        return listed
    sites, bad_rows = listed.sites, list(listed.bad_rows)
    if sites and listed.geographic:
        for fault, faulty in misplaced_sites(sites, keep_outliers=keep_outliers).items():
            sites = [site for site in sites if site not in faulty]
            bad_rows += [
                BadRow(site.name or site.where, fault.format(site.label), site is listed.sites[0])
                for site in faulty
            ]
    if bad_rows and not (skip and sites):
        raise InputError(_in_words(bad_rows, can_skip=bool(sites)))
    skipped = [Skipped(row.name, _as_a_reason(row.fault)) for row in bad_rows]
    first = [place for place, row in zip(skipped, bad_rows, strict=True) if row.is_first]
    return replace(
        listed,
        sites=sites,
        skipped=listed.skipped + skipped,
        skipped_before_first=listed.skipped_before_first + first,
        bad_rows=[],
    )


def _in_words(bad_rows: list[BadRow], *, can_skip: bool) -> Message:
    """Return the message that names the rows. The console has a button for the field that it names."""
    sentences = [row.fault for row in bad_rows[:_MOST_EXPLAINED]]
    if others := [row.name for row in bad_rows[_MOST_EXPLAINED:]]:
        sentences.append(f"There are faults in {some_of(others, _MOST_NAMED)} too.")
    if len(bad_rows) > 1:
        offer = Message(" Mend them, or give " + option("skip_bad_rows") + ".", on_page="")
        sentences.insert(0, f"{len(bad_rows):,} rows cannot be read." + (offer if can_skip else ""))
    return Message(joined(" ", sentences), field="skip_bad_rows" if can_skip else None)


def _as_a_reason(fault: str) -> str:
    """Return a sentence as the clause that follows "is skipped:"."""
    on_command_line, on_page = (
        text[0].lower() + text[1:].removesuffix(".") for text in (fault, page_wording(fault))
    )
    return Message(on_command_line, on_page)
