"""Google Forms, whose own columns are titled in the language of the form's owner."""

from surveys.files.columns import HOUSEKEEPING, PERSONAL
from surveys.files.tools.tool import Tool

TOOL = Tool(
    "Google Forms",
    titles={
        HOUSEKEEPING: "Timestamp|Zeitstempel|Horodateur|Marca temporal|Informazioni cronologiche"
        "|Carimbo de data/hora|Sygnatura czasowa|Отметка времени|Zaman damgası|タイムスタンプ"
        "|타임스탬프|時間戳記|时间戳记",
    },
    shared={
        PERSONAL: "E-Mail-Adresse|Adresse e-mail|Dirección de correo electrónico|Indirizzo email"
        "|Endereço de e-mail|Adres e-mail|Адрес электронной почты|E-posta Adresi|メールアドレス"
        "|이메일 주소|電子郵件地址",
    },
    patterns={r".* \[(score|feedback)\]": HOUSEKEEPING},
    least=1,
)
