"""What a file's name says about its scan."""

import re

from waferstress.formats.metadata.name_temperatures import matched_temperature, split_temperature
from waferstress.formats.name_patterns import ANGLE, any_of, compile_pattern
from waferstress.formats.options import ReadOptions
from waferstress.scan import Phase

_PHASE_WORDS: dict[str, Phase] = {"pre": "pre", "before": "pre", "vorher": "pre"}
_PHASE_WORDS |= {"post": "post", "after": "post", "nachher": "post"}
_FLX_WORDS: dict[str, Phase] = {"first": "pre", "single": "post"}
_GAP = r"[-_ .]"
_DEPOSITION = rf"(?:{_GAP}?(?:deposition|depo|dep|scan|measurement))?"
_DEGREES = r"\s?(?:°|deg(?:rees?)?)"
_EXTENSION = re.compile(r"\.[A-Za-z][A-Za-z0-9]{0,4}$")
_NO_ANGLE = re.compile(
    rf"{_GAP}*\d+(?:[-_.]\d\d?[-_.]\d\d|(?:\.\d+)?{_GAP}+(?:nm|um|a|c|k|w|s|sec|min|h|mtorr|sccm|"
    r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?![a-z]))",
    re.IGNORECASE,
)
"""A date, or a quantity such as 300_C."""
_COPY = re.compile(
    r"^copy (?:\(\d+\) )?of |"
    r"(?:(?: - | |_)(?:copy|kopie|copie|copia|副本|コピー)(?: \d+)?| ?\((?:\d+|copy(?: \d+)?)\))+$",
    re.IGNORECASE,
)


def phase_words(options: ReadOptions) -> dict[str, Phase]:
    """Every word for pre or post, with its phase."""
    own: dict[Phase, tuple[str, ...]] = {"pre": options.pre_words, "post": options.post_words}
    return _PHASE_WORDS | _FLX_WORDS | {word: phase for phase, words in own.items() for word in words}


def phase_of(word: str, options: ReadOptions) -> Phase | None:
    words, word = phase_words(options), word.strip().casefold()
    return words.get(word) or words.get(re.sub(f"{_DEPOSITION}$", "", word, count=1))


def from_name(name: str, options: ReadOptions) -> dict[str, str]:
    """Read a file's name: any of wafer_id, lot, step, phase, recipe, angle and temperature, as text.

    Two more entries are no header fields. `tail` is what stays unexplained after the phase, and `number` is a bare
    number there, which may be an angle or a temperature.
    """
    *folders, file = name.split("/")
    stem = stem_of(file, options)
    if options.name_pattern:
        found = _by_pattern(folders, stem, file, options.name_pattern, options)
    else:
        found = _from_usual_name(stem, options) or _from_folder_and_name(folders[-1] if folders else "", stem, options)
    return {key: value.strip() for key, value in found.items() if value and value.strip()}


def stem_of(file: str, options: ReadOptions) -> str:
    """A file's name without its extension, and without what marks it as a copy."""
    extension = _EXTENSION.search(file)
    if extension and not phase_of(extension[0][1:], options):
        file = file[: extension.start()]
    return _COPY.sub("", file).strip()


def _by_pattern(folders: list[str], stem: str, file: str, text: str, options: ReadOptions) -> dict[str, str]:
    pattern = compile_pattern(text, phase_words(options))
    for depth in range(len(folders) + 1):
        for last in (stem, stem + "".join(_EXTENSION.findall(file)), file):
            if match := pattern.fullmatch("/".join([*folders[len(folders) - depth :], last])):
                found = {"wafer_id" if key == "wafer" else key: value for key, value in match.groupdict().items()}
                return found | {"temperature": matched_temperature(match)}
    return {}


def _from_usual_name(stem: str, options: ReadOptions) -> dict[str, str]:
    """WAFER_PHASE_ANGLE, or PHASE_WAFER. The last phase word counts, since an ID may hold one too."""
    known = phase_words(options)
    for words in (known.keys() - _FLX_WORDS.keys(), known.keys()):
        phase = rf"(?<![^\W\d_])({any_of(words)}){_DEPOSITION}(?![^\W\d_])"
        if matches := list(re.finditer(phase, stem, re.IGNORECASE)):
            break
    else:
        return {}
    match = matches[-1]
    before, after = stem[: match.start()].rstrip("-_ ."), stem[match.end() :]
    temperature = number = ""
    if before or split_temperature(after)[0].strip("-_ .") == "":
        after, temperature = split_temperature(after)
    wafer, angle = _marked_angle(before or after.lstrip("-_ ."))
    if before:
        leading, is_marked = _leading_angle(after)
        angle, number = leading or angle, "" if is_marked else leading
    elif _is_usual_angle(wafer):
        wafer, angle = "", wafer
    tail = after.strip("-_ .") if before and not angle and re.search(r"[^\W\d_]", after) else ""
    return {
        "wafer_id": wafer,
        "phase": match[1],
        "angle": angle,
        "temperature": temperature,
        "tail": tail,
        "number": number,
    }


def _from_folder_and_name(folder: str, stem: str, options: ReadOptions) -> dict[str, str]:
    """Names such as pre/W01.csv and W01_pre/90.csv."""
    rest, angle = ("", stem) if _is_usual_angle(stem) else _marked_angle(stem)
    if phase_of(folder, options):
        return {"wafer_id": rest, "phase": folder, "angle": angle}
    # Any other folder may be a whole lot's, such as L7_pre, so it names a wafer only for files that are just angles.
    return {**(_from_usual_name(folder, options) if angle and not rest else {}), "angle": angle}


def _marked_angle(text: str) -> tuple[str, str]:
    """Split an angle with its unit off the end of a text: "W01_90deg" is W01 and 90."""
    match = re.fullmatch(rf"(?:(.*?){_GAP}+)??({ANGLE}){_DEGREES}", text, re.IGNORECASE)
    return (match[1] or "", match[2]) if match else (text, "")


def _leading_angle(text: str) -> tuple[str, bool]:
    """The number that follows the phase word, if it can be an angle, and whether the name says that it is one."""
    if _NO_ANGLE.match(text):
        return "", False
    text = re.sub(rf"^{_GAP}*(?:angle|ang|rot|theta){_GAP}?({ANGLE})$", r"_\1deg", text, flags=re.IGNORECASE)
    match = re.match(rf"(?:[_ ](?=-)|{_GAP}*)(-?{ANGLE})({_DEGREES})?(?:$|{_GAP}+(?:\D|\d{{4}}))", text, re.IGNORECASE)
    if not match:
        return "", False
    # The 2 of W01_post_2 counts a measurement.
    size = abs(float(match[1].replace(",", ".")))
    counter = size % 2.5 != 0 and (size < 10 or match[1].startswith("0"))
    return match[1] if match[2] or (size <= 360 and not counter) else "", bool(match[2])


def _is_usual_angle(text: str) -> bool:
    return bool(re.fullmatch(ANGLE, text)) and (size := float(text.replace(",", "."))) < 360 and size % 7.5 == 0
