"""Read as a user would who tries every option that a question or a warning offers."""

import warnings

import censkit as ck


def attempt(source, **keywords):
    """The sample or the refusal, and the problems that carry options."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ck.ReadWarning)
        try:
            sample = ck.read(source, **keywords)
        except ck.CenskitError as error:
            return error, [error]
    doubts = [each.message for each in caught if each.category is ck.ReadWarning]
    assert sample.warnings == tuple(map(str, doubts))
    return sample, doubts


def reachable(source, depth=4, **keywords):
    """Every sample that the options lead to, with its keywords, nearest first."""
    level, seen = [keywords], set()
    for _ in range(depth + 1):
        following = []
        for given in level:
            result, problems = attempt(source, **given)
            if isinstance(result, ck.Sample):
                yield result, given
            for problem in problems:
                for keyword, value, _ in getattr(problem, "options", ()):
                    more = {**given, keyword: value}
                    if (key := repr(sorted(more.items()))) not in seen:
                        seen.add(key)
                        following.append(more)
        level = following
