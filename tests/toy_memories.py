"""Model-written translation memories of a program's messages, in six languages."""

from itertools import product

import smt

LANGUAGES = "en", "fr", "de", "ja", "zh", "th"
NOUNS = [
    "file|fichier|Eintrag|ファイル|文件|แฟ้ม",
    "group|groupe|Bereich|グループ|组|กลุ่ม",
    "report|rapport|Bericht|報告|报告|รายงาน",
    "budget|budget|Haushalt|予算|预算|งบ",
    "database|registre|Bestand|データベース|数据库|ฐานข้อมูล",
    "password|mot de passe|Schlüssel|パスワード|密码|รหัส",
    "text|texte|Text|テキスト|文本|ข้อความ",
    "item|élément|Posten|項目|项目|รายการ",
    "object|objet|Gegenstand|オブジェクト|对象|วัตถุ",
    "extension|module|Zusatz|拡張機能|扩展|ส่วนขยาย",
]
VERBS = [
    "delete|supprimer|löschen|削除|删除|ลบ",
    "save|enregistrer|speichern|保存|保存|บันทึก",
    "modify|modifier|ändern|変更|修改|แก้ไข",
    "print|imprimer|drucken|印刷|打印|พิมพ์",
    "export|exporter|exportieren|エクスポート|导出|ส่งออก",
]
# N is a noun, V a verb, and # a number.
PATTERNS = [
    "N|N|N|N|N|N",
    "V|V|V|V|V|V",
    "V the N.|V le N.|Den N V.|NをVします。|VN。|VN",
    "V the N in color.|V le N en couleur.|Den N in Farbe V.|Nを色でVします。|用彩色VN。|VNเป็นสี",
    'V "N"?|V « N » ?|„N“ V?|「N」をVしますか?|V「N」吗？|V "N" หรือไม่',
    "V %s|V %s|%s V|%sをV|V %s|V %s",
    "V # Ns|V # Ns|# Ne V|#個のNをV|V # 个N|V # N",
    "N (V)|N (V)|N (V)|N (V)|N (V)|N (V)",
    "_V N|_V N|N _V|NをV(_A)|VN(_A)|_VN",
    "do not V the N.|ne V pas le N.|Den N nicht V.|NをVしません。|不要VN。|อย่าVN",
    "V the PDF N|V le N PDF|Den PDF N V|PDFのNをV|V PDF N|VN PDF",
]
SENTENCES = [
    "name|nom|Name|名前|名称|ชื่อ",
    "none|aucun(e)|ohne|なし|无|ไม่มี",
    "page|page|Seite|ページ|页|หน้า",
    "the page|la page|die Seite|ページ|页|หน้า",
    "his file|son fichier|sein Eintrag|彼のファイル|他的文件|แฟ้มของเขา",
    "options|options|Optionen|オプション|选项(_M)|ตัวเลือก",
    "deleted|supprimé|gelöscht|削除済み|已删除|ลบแล้ว",
    "2x files|2 fichiers|2 Einträge|2個のファイル|2 个文件|2 แฟ้ม",
    "pages 1 and 2|pages 1 et 2|Seiten 1 und 2|1と2ページ|页 1 和 2|หน้า 1 และ 2",
    "an annual budget|un budget annuel|ein Haushalt|予算|预算|งบ",
    "a budget of 300 euros|un budget de 300 euros|300 Euro|300ユーロ|300 欧元|300 ยูโร",
    "0.5 cm|0,5 cm|0,5 cm|0.5 cm|0.5 cm|0.5 cm",
    "group name|nom du groupe|Name des Bereichs|グループの名前|组名称|ชื่อกลุ่ม",
    "%s of %s|%s de %s|%s von %s|%2$sの%1$s|%2$s 的 %1$s|%s ของ %s",
]


def memory(source, target):
    def line(pattern, noun, verb, number, language):
        column = LANGUAGES.index(language)
        fillers = {"N": noun.split("|")[column], "V": verb.split("|")[column], "#": str(number)}
        text = pattern.split("|")[column].replace("Name", "\0")
        text = "".join(fillers.get(letter, letter) for letter in text).replace("\0", "Name")
        first = int(text[0] == "_")
        return text[:first] + text[first].upper() + text[first + 1 :]

    rows = [*product(PATTERNS, NOUNS, VERBS), *product(5 * SENTENCES, NOUNS[:1], VERBS[:1])]
    return [
        (line(*row, number + 2, source), line(*row, number + 2, target))
        for number, row in enumerate(rows)
    ]


def train(folder, source, target, **keys):
    """The run folder of an untuned model."""
    pairs, files = memory(source, target), {}
    for column, side in enumerate(("source", "target")):
        files[side] = folder / f"{side}.txt"
        files[side].write_text("".join(f"{pair[column]}\n" for pair in pairs), encoding="utf-8")
    few = files | {"limit": 3}
    tune = {"method": "none", "prior": False}  # so that a new prior changes no expected word order
    config = {"source": source, "target": target, "out": folder / "run", "tune": tune}
    smt.train(config | {"data": {"train": files, "dev": few, "test": few}} | keys)
    return folder / "run"
