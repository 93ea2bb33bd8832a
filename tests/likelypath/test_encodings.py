import io
from dataclasses import replace

import pandas as pd
import pytest

from likelypath.errors import InputError
from likelypath.tables.decoding import decode
from likelypath.tables.reading import read_table
from tests.support import DATA, source


def table(labels, encoding, chosen=""):
    file = source(f"expert,{labels}\nA,L,H\n", encoding=encoding)
    return replace(file, encoding=chosen)


@pytest.mark.parametrize(
    ("name", "event"),
    [("cp949", "밸브 고장"), ("cp1250", "Pęknięcie węża"), ("mac-roman", "Défaillance de vanne")],
)
def test_a_panel_in_another_code_page(cli, name, event):
    done = cli("rates", DATA / "files" / f"{name}.csv", "--scale", "five-point", "--format", "csv")
    rates = pd.read_csv(io.StringIO(done.out))
    assert rates["event"][0] == event
    assert rates["rate"].tolist() == pytest.approx([0.00186994, 0.0455872], rel=1e-5)


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp932", "弁の故障,ホースの破裂"),
        ("cp932", "バルブ,ホースリーク"),
        ("euc_jp", "弁の故障,ホースの破裂"),
        ("cp950", "閥門故障,軟管破裂"),
        ("cp949", "펌프 정지,배관 부식"),
        ("cp1250", "Netěsnost ventilu,Porucha čerpadla"),
        ("cp1250", "Szelep meghibásodása,Tömlő szakadása"),
        ("cp1251", "Отказ клапана,Разрыв шланга"),
        ("koi8_r", "Отказ клапана,Разрыв шланга"),
        ("cp1253", "Βλάβη βαλβίδας,Διαρροή αερίου"),
        ("cp1254", "Vana arızası,Gaz sızıntısı"),
        ("cp1255", "כשל בשסתום,דליפת גז"),
        ("cp1256", "فشل الصمام,تسرب الغاز"),
        ("cp1257", "Vožtuvo gedimas,Dujų nuotėkis"),
        ("cp874", "วาล์วชำรุด,ก๊าซรั่ว"),
        ("cp850", "Ventil hängt,Schlauch löst sich"),
        # chardet alone takes these for something else.
        ("cp1252", "Gå til ventil,Rå olie"),
        ("cp1252", "La valvola è bloccata,Umidità"),
        ("cp1252", "Müller,José,Søren"),
        ("cp1252", "Šimon,Miloš"),
        ("cp1252", "5 µm,m³/h,Ø 50,25°C"),
        ("gb18030", "描述,登录"),
        ("gb18030", "≥30,10～19"),
    ],
)
def test_the_code_page_is_guessed(encoding, labels):
    text, note = decode(table(labels, encoding))
    assert labels in text
    assert "--encoding, or under “Encoding”" in note


def test_the_note_names_the_guess():
    [note] = read_table(table("Błąd,Wąż", "cp1250"), ("expert",)).notes
    assert "is not UTF-8 and was read as Windows-1250." in note


@pytest.mark.parametrize("chosen", ["cp1257", "Windows-1257", " 1257"])
def test_a_chosen_encoding_overrules_the_guess(chosen):
    assert decode(table("Gudų,x", "cp1257", chosen)) == ("expert,Gudų,x\nA,L,H\n", "")


@pytest.mark.parametrize("actual", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("chosen", ["cp1250", "utf-16"])
def test_a_chosen_encoding_does_not_garble_unicode(actual, chosen):
    assert "Błąd,阀" in decode(table("Błąd,阀", actual, chosen)).text


@pytest.mark.parametrize("chosen", ["klingon", "hex", "unicode_escape", "a\0"])
def test_an_unknown_encoding_is_refused(chosen):
    with pytest.raises(InputError, match="There is no encoding"):
        decode(table("a,b", "ascii", chosen))


def test_an_encoding_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="row 1: The text is not in utf-8"):
        decode(table("Błąd,x", "cp1250", "utf8"))
