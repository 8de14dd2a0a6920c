import pytest

from sharing.safe_xml import MAX_DEPTH, MAX_ELEMENTS, XmlError, check_xml, parse_xml, root_name


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "gb2312"])
def test_tags_lose_their_prefixes_in_any_declared_encoding(codec):
    declaration = f'<?xml version="1.0" encoding="{codec.removesuffix("-sig")}"?><!-- <a> -->'
    content = f'{declaration}<k:kml xmlns="urn:a"><gx:Track id="1">北京 &amp;</gx:Track></k:kml>'.encode(codec)
    track = parse_xml(content).find("Track")
    assert (root_name(content), track.text, track.get("id")) == ("kml", "北京 &", "1")


@pytest.mark.parametrize("content", [b"", b"lat,lon\n1,2", b"<5,<6\n1,2", b" " * 50_000, b"<?a?>" * 9000])
def test_other_files_have_no_root(content):
    assert root_name(content) == ""


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "declares entities", id="entity"),
        pytest.param('<!DOCTYPE a SYSTEM "a.dtd"><a/>'.encode("utf-16"), "declares entities", id="outside type"),
        pytest.param(b"<a>" * (MAX_DEPTH + 2), f"more than {MAX_DEPTH} deep", id="deep"),
        pytest.param(b"<a>" + b"<b/>" * MAX_ELEMENTS, f"more than {MAX_ELEMENTS} elements", id="long"),
        pytest.param(b"<a>\n<b></a>", "line 2: .*mismatch", id="damaged"),
        pytest.param(b"<a>\xe9</a>", "encoding", id="not its encoding"),
    ],
)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(XmlError, match=cause):
        parse_xml(content)


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
def test_xml_for_another_parser_is_checked_in_any_encoding(codec):
    shallow = "<a>" + "<b/><c><![CDATA[<br>]]></c><!-- <d> -->" * 2 * MAX_DEPTH + "</a>"
    check_xml(shallow.encode(codec), 10_000)
    for text, cause in ((shallow * 20, "elements"), ("<a>" * 2 * MAX_DEPTH, "deep"), ("<!DOCTYPE a><a/>", "entities")):
        with pytest.raises(XmlError, match=cause):
            check_xml(text.encode(codec), 10_000)
