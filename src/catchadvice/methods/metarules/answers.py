"""The answer to each of the protocol's questions."""

from collections.abc import Mapping, Sequence

from catchadvice.methods.metarules.result import Answer, Check, ReviewedIssue, Topic, Verdict


def _verdict(checks: Sequence[Check], topics: Sequence[Topic], issues: Sequence[ReviewedIssue]) -> Verdict:
    if any(topic.is_flagged for topic in topics):
        return "flagged"
    if issues or any(topic.left_open for topic in topics):
        return "open"
    if not any(check.was_made for check in checks):
        return "unknown"
    return "partly" if any(check.status == "not_assessable" for check in checks) else "clear"


def answers(
    questions: Mapping[str, str],
    checks: Sequence[Check],
    topics: Sequence[Topic],
    issues: Sequence[ReviewedIssue],
) -> tuple[Answer, ...]:
    taken = {name for topic in topics for name in topic.checks}
    found = []
    for question, text in questions.items():
        own = [check for check in checks if check.question == question]
        raised = [issue for issue in issues if issue.question == question and issue.standing != "closed"]
        under = [topic for topic in topics if topic.question == question]
        others = [check for check in own if check.id not in taken]
        found.append(
            Answer(
                question=question,
                text=text,
                verdict=_verdict(own, under, raised),
                issue_count=len(under) + len(raised),
                passed=[check.id for check in others if check.was_made],
                unmade=[check.id for check in others if not check.was_made],
                touched_by=[topic.id for topic in topics if question in topic.also_bears_on],
            )
        )
    return tuple(found)
