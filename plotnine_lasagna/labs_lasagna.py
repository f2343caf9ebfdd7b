from plotnine import ggplot

from .core.words import DEFAULTS, Words, check_words
from .pipeline.messages import blame
from .pipeline.text import set_words, words_of


class labs_lasagna:
    """Replace the words that this package writes in a figure, as `labs` does for titles.

    Tables keep their columns and values. A later `labs_lasagna` adds to an earlier one.

    Parameters
    ----------
    **words
        The new text of each word. A name in braces is filled in, and may be moved or left out.
        The manual's page on labels lists the words, and so does `help(labs_lasagna)`.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp > 60")) + geom_lasagna()
    >>> p += [stat_cluster_order(k=2), labs_lasagna(cluster="Gruppe", subjects="Länder")]
    >>> sorted(text.get_text() for text in p.draw().axes[0].texts)
    ['Gruppe 1, n = 90', 'Gruppe 2, n = 52']
    """

    def __init__(self, **words: str) -> None:
        with blame("labs_lasagna"):
            check_words(words)
        self.words = words

    def __radd__(self, other: ggplot) -> ggplot:
        set_words(other, Words({**words_of(other).given, **self.words}))
        return other


if labs_lasagna.__doc__:
    labs_lasagna.__doc__ += "\n    Words\n    -----\n"
    labs_lasagna.__doc__ += "".join(f"    {word}={text!r}\n" for word, text in DEFAULTS.items())
