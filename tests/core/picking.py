def only(events, kind, **fields):
    return [e for e in events if e.type == kind and all(getattr(e, name) == value for name, value in fields.items())]


def spans(events, kind, flag, **fields):
    """When `flag` went on and off."""
    changes = only(events, kind, **fields)
    assert [getattr(change, flag) for change in changes] == [True, False] * (len(changes) // 2)
    return [(on.time, off.time) for on, off in zip(changes[::2], changes[1::2], strict=True)]
