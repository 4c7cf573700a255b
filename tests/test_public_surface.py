from tests.public_surface import present, released


def test_no_public_name_goes_and_none_comes_unnoticed():
    now, promised = present(), released()
    assert sorted(promised - now) == [], "These were released, and must keep working."
    assert sorted(now - promised) == [], "If these are meant to be public: python -m tests.public_surface"
