"""One position in the shapes that programs copy: 6-3 to play, leading 4-2 in a match to 7."""

POSITION_ID, MATCH_ID = "4HPwATDgc/ABMA", "cAnvACAAIAAE"
XGID = "XGID=-b----E-C---eE---c-e----B-:0:0:1:63:4:2:0:7:10"

_BOARD = """\
 +13-14-15-16-17-18------19-20-21-22-23-24-+     O: Christopherson
 | X           O    |   | O              X |     2 points
v|                  |BAR|                  |     7 point match (Cube: 1)
 | O           X    |   | X              O |     Rolled 63
 +12-11-10--9--8--7-------6--5--4--3--2--1-+     X: Bartholomew1
"""

XG_CLIPBOARD = f"""\
{XGID}

X:Bartholomew1   O:Christopherson
Score is X:4 O:2 7 pt.(s) match.
{_BOARD}Pip count  X: 167  O: 167 X-O: 4-2/7
Cube: 1
X to play 63

    1. 4-ply       24/18 13/10                  eq:+0.007
      Player:   50.10% (G:13.80% B:0.55%)
      Opponent: 49.90% (G:13.70% B:0.60%)

eXtreme Gammon Version: 2.10
"""
XG_CLIPBOARD_IN_FRENCH = (
    XG_CLIPBOARD.replace("4-ply", "4-plis")
    .replace("eq:+0.007", "éq:+0,007")
    .replace("Player:", "Joueur:")
    .replace("Opponent:", "Adversaire:")
)

GNU_BOARD = f"""\
 GNU Backgammon  Position ID: {POSITION_ID}
                 Match ID   : {MATCH_ID}
{_BOARD}"""
GNU_EXPORT = f"""\
The score (after 3 games) is: Christopherson 2, Bartholomew1 4 (match to 7 points)

Move number 1:  Bartholomew1 to play 63

{GNU_BOARD}Pip counts: O 167, X 167

* Bartholomew1 moves 24/18 13/10
"""
GNU_EXPORT_IN_JAPANESE = (
    GNU_EXPORT.replace("The score (after 3 games) is", "スコア (3 ゲーム後)")
    .replace("Position ID: ", "ポジションID\N{FULLWIDTH COLON}")
    .replace("Match ID   : ", "マッチID\N{FULLWIDTH COLON}")
)
