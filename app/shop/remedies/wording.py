"""Amounts as a sentence gives them."""


def hours_in_words(hours: float) -> str:
    if hours < 1:
        return counted(max(round(hours * 60), 1), "minute")
    return counted(round(hours, 1 if hours < 10 else 0), "hour")


def counted(number: float, thing: str) -> str:
    return f"{number:,.10g} {thing}{'' if number == 1 else 's'}"
