import logging
import re
import threading

import pytest

from tests.server.harness import PASSWORD, quiet, start_match

ECHO_OFF, ECHO_ON = b"\xff\xfb\x01", b"\xff\xfc\x01"


async def answer(user, line, prompt):
    user.send(line)
    return await user.until(prompt)


async def test_the_banner_has_what_bots_look_for(club):
    lines = (await club.knock()).banner.decode().split("\r\n")
    assert "One account per person only!" in lines
    assert not any(line[:1].isdigit() for line in lines)
    assert re.fullmatch(
        r"\w+, \w+ \d\d [\d:]{8} UTC   \( \w+ \w+ +\d+ [\d:]{8} \d{4} UTC \)", lines[-2]
    )


async def test_a_clip_login(club):
    await club.user("bob")
    blank, welcome, own, *motd, bob, alice, end = (await club.user("alice")).greeting
    assert blank == ""
    assert re.fullmatch(r"1 alice \d+ \S+", welcome)
    assert own == "2 alice 1 1 0 0 0 0 1 1 0 0 1 0 1 1500.00 0 1 0 1 0 UTC"
    assert (motd[0], motd[-1], end) == ("3", "4", "6")
    assert re.fullmatch(r"5 bob - - 1 0 1500.00 0 \d+ \d+ - test -", bob)
    assert re.fullmatch(r"5 alice - - 1 0 1500.00 0 \d+ \d+ 127.0.0.1 test -", alice)


async def test_a_line_ends_before_the_password_is_checked(club):
    await club.add_account("alice")
    user, checked = await club.knock(), threading.Event()
    held = club.services.store.read(lambda _: checked.wait())
    try:
        assert await answer(user, f"login x 1008 alice {PASSWORD}", b"\n") == b"\r\n"
    finally:
        checked.set()
    await held
    assert (await user.all())[0].startswith("1 alice ")


async def test_others_hear_of_logins_and_logouts(club):
    (alice,) = await club.users("alice")
    bob = await club.user("bob")
    told = await alice.all()
    assert (told[0], told[1][:6], told[2:]) == ("7 bob bob logs in.", "5 bob ", ["6"])
    bob.send("bye")
    assert await bob.rest() == [" " * 29 + "Goodbye."]
    (await club.user("carol")).drop()
    await club.gone("carol")
    assert await alice.do() == [
        "8 bob bob logs out.",
        "7 carol carol logs in.",
        "8 carol carol drops connection.",
    ]
    await alice.do("toggle notify")
    await club.user("bob")
    assert await alice.do() == []


async def test_a_telnet_login_hides_the_password_and_prompts(club):
    await club.add_account("alice")
    user = await club.knock()
    assert await answer(user, "alice", b"password: ") == ECHO_OFF + b"password: "
    told = await answer(user, PASSWORD, b"\n> ")
    assert told.startswith(ECHO_ON + b"\r\n** User alice authenticated.\r\n** Last login: ")
    assert await answer(user, "pip", b"> ") == b"** You're not playing or watching.\r\n> "
    await (await club.user("bob")).do("tell alice hello")
    told = await user.until(b"bob says: hello\r\n> ")
    assert told.startswith(b"\r\nbob logs in.\r\n")


async def test_connect_logs_in_without_prompts(club):
    await club.add_account("alice")
    told = await (await club.knock()).all(f"connect ALICE {PASSWORD}")
    assert told[1] == "** User alice authenticated."
    assert not any(line.startswith(">") for line in told)


async def test_the_third_failure_is_the_last(club):
    await club.add_account("alice")
    user = await club.knock()
    assert await answer(user, "login x 1008 alice wrong", b"login: ") == b"\r\nlogin: "
    assert await answer(user, "login x 1008 nobody wrong", b"login: ") == b"\r\nlogin: "
    user.send("login x 1008 alice")
    assert await user.rest() == ["", "** access denied!"]


async def test_registration_word_for_word(club):
    await club.add_account("bob")
    user = await club.knock()
    welcome = await answer(user, "guest", b"\n> ")
    assert b"Welcome to FIBS. You just logged in as guest.\r\nPlease register before" in welcome
    assert welcome.endswith(b"ONE USERNAME PER PERSON ONLY!!!\r\n\r\n> ")
    taken = "** Please use another name. '{}' is already used by someone else.\r\n> "
    letters = "** Your name may only contain letters and the underscore character _ .\r\n> "
    for name in ("BOB", "You", "guest", "BotExpert_b"):
        assert (await answer(user, f"name {name}", b"> ")).decode() == taken.format(name)
    for name in ("r2d2", "a.b", "a-b", "a b", "é", ""):
        assert (await answer(user, f"name {name}", b"> ")).decode() == letters
    assert b"at most 20" in await answer(user, "name " + "a" * 21, b"> ")

    accepted = (
        b"Your name will be alice\r\nType in no password and hit Enter/Return if you want to change"
        b" it now.\r\n" + ECHO_OFF + b"Please give your password: "
    )
    assert await answer(user, "name alice", b"password: ") == accepted
    assert await answer(user, "", b"> ") == (
        ECHO_ON + b"\r\n** No password given. Please choose a new name\r\n> "
    )
    await answer(user, "name alice", b"password: ")
    assert await answer(user, "abc", b"password: ") == (
        b"\r\nMinimal password length is 4 characters.\r\nPlease give your password: "
    )
    assert await answer(user, "abcd", b": ") == b"\r\nPlease retype your password: "
    assert await answer(user, "abce", b"Password: ") == (
        b"\r\n** The two passwords were not identical. Please give them again. Password: "
    )
    await answer(user, "two words", b": ")
    assert await answer(user, "two words", b"> ") == (
        ECHO_ON + b"\r\nYou are registered.\r\nType 'help beginner' to get started.\r\n> "
    )
    told = await (await club.knock()).all("login x 1008 alice two words")
    assert told[1].startswith("1 alice ")


async def test_of_two_who_register_one_name_only_one_gets_it(club):
    users = [await club.knock(), await club.knock()]
    for user in users:
        await answer(user, "guest\r\nname alice\r\nsecret", b"retype")
    for user in users:
        user.send("secret")
    told = [await user.until(b"\n> ") for user in users]
    assert sorted(b"You are registered." in each for each in told) == [False, True]


async def test_a_second_login_closes_the_first_and_saves_its_match(club):
    alice, bob = await club.users("alice", "bob")
    await start_match(alice, bob)
    again = await club.user("alice")
    assert again.greeting[1].startswith("1 alice")
    assert await alice.rest() == ["** You logged in elsewhere, so this connection is closed."]
    assert await bob.do() == [
        "Closed old connection with user alice. The game was saved.",
        "8 alice Closed old connection with user alice.",
        "7 alice alice logs in.",
    ]


@pytest.mark.parametrize("end", [b"\r\n", b"\n", b"\n\r", b"\r", b" \r\0"])
async def test_any_line_end_will_do_even_before_the_prompt(club, end):
    await club.add_account("alice")
    user = await club.knock()
    user.writer.write(end.join([b"alice", PASSWORD.encode(), b"pip", b""]))
    assert b"authenticated" in await user.until(b"not playing or watching")


async def test_commands_sent_just_before_hanging_up_are_not_lost(club):
    alice, bob = await club.users("alice", "bob")
    for number in range(500):
        alice.send(f"tell bob {number}")
    alice.writer.write_eof()
    assert len(await alice.rest()) == 500
    assert (await bob.do())[:500] == [f"12 alice {number}" for number in range(500)]


async def test_changing_a_password(club, caplog):
    caplog.set_level(logging.DEBUG)
    alice = await club.user("alice")
    assert await alice.do("password wrong:fresh:fresh", "password secret:fresh:other") == [
        "** Sorry. Old password not correct.",
        "** Please give your new password twice.",
    ]
    assert await alice.do("password secret:fresh:fresh") == ["Password changed."]
    user = await club.knock()
    await answer(user, f"login x 1008 alice {PASSWORD}", b"login: ")
    await answer(user, f"{PASSWORD}\r\nalice", b"login: ")  # typed at the wrong prompts
    await quiet(alice)
    assert (await user.all("login x 1008 alice fresh"))[1].startswith("1 alice")
    assert "alice logs in" in caplog.text
    stored = b"".join(path.read_bytes() for path in club.services.config.data.iterdir())
    for password in (PASSWORD, "fresh"):
        assert password not in caplog.text
        assert password.encode() not in stored
