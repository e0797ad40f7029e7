"""Eurostat's codes for the countries that its labelled downloads name, so that both kinds of file meet."""

_NAMES = (
    "AD andorra; AL albania; AM armenia; AT austria; AZ azerbaijan; BA bosnia and herzegovina; BE belgium; "
    "BG bulgaria; BY belarus; CH switzerland; CY cyprus; CZ czechia; CZ czech republic; DE germany; DE "
    "germany (until 1990 former territory of the frg); DE_TOT germany including former gdr; DK denmark; EE "
    "estonia; EL greece; ES spain; FI finland; FR france; FX france (metropolitan); FX metropolitan france; "
    "GE georgia; HR croatia; HU hungary; IE ireland; IS iceland; IT italy; LI liechtenstein; LT lithuania; "
    "LU luxembourg; LV latvia; MC monaco; MD moldova; ME montenegro; MK north macedonia; MT malta; NL "
    "netherlands; NO norway; PL poland; PT portugal; RO romania; RS serbia; RU russia; SE sweden; SI "
    "slovenia; SK slovakia; SM san marino; TR turkey; TR turkiye; UA ukraine; UK united kingdom; XK kosovo*; "
    "XK kosovo (under united nations security council resolution 1244/99); EU27_2020 european union - 27 "
    "countries (from 2020); EU28 european union - 28 countries (2013-2020); EU27_2007 european union - 27 "
    "countries (2007-2013); EFTA european free trade association"
)
AREA_CODES = {name: code for code, name in (entry.split(" ", 1) for entry in _NAMES.split("; "))}
