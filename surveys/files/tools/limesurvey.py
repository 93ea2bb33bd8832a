"""LimeSurvey, with headings as codes, as text in the survey's language, or as "code. text"."""

from surveys.files.columns import EXPERT, HOUSEKEEPING, PERSONAL, SUBMITTED
from surveys.files.tools.tool import Tool, code_and_text

# The translations are those of LimeSurvey's locale files, old and new, and of its users' exports.
TOOL = Tool(
    "LimeSurvey",
    titles={
        SUBMITTED: "submitdate|Date submitted|Datum Abgeschickt|Date de soumission|Fecha de envío"
        "|Data invio|Data inviata|Data de submissão|Data de envio|Datum verstuurd|Data wysłania"
        "|Дата записи|Gönderildiği tarih|投稿日時|제출 날짜|提交的日期|提交日期|送出的日期",
        HOUSEKEEPING: "lastpage|Last page|Last page seen|Letzte Seite|Dernière page|Última página"
        "|Ultima pagina|Laatste pagina|Ostatnia strona|Последняя страница|Son bakılan sayfa"
        "|最終ページ|마지막 페이지|末頁|最后一页"
        "|startlanguage|Start language|Start-Sprache|Langue de départ|Lenguaje inicial"
        "|Lingua iniziale|Linguaggio di partenza|Idioma inicial|Start taal|Język początkowy"
        "|Начальный язык|Başlangıç dili|開始言語|기본 언어|起始語言|起始语言"
        "|datestamp|Date last action|Datum letzte Aktivität|Date de la dernière action"
        "|Fecha de la última acción|Data dell'ultima azione|Data da última acção"
        "|Data da última ação|Datum laatste actie|Data ostatniej akcji|Время последнего обращения"
        "|Son işlem tarihi|日の最終操作|마지막 활동 날짜|上次操作日期",
        EXPERT: "Antwort ID|ID de la réponse|ID de respuesta|ID risposta|ID da resposta|Respons ID"
        "|ID odpowiedzi|ID ответа|Yanıt kodu|回答ID|反馈 ID|回應編碼",
    },
    shared={
        HOUSEKEEPING: "seed|Zufallsgeneratorstartwert|Zufallsstartwert|Tête de série|Semilla|Seme"
        "|种子|startdate|Datum gestartet|Date de lancement|Fecha de inicio|Data di inizio"
        "|Data de início|Startdatum|Data rozpoczęcia|Дата начала|Başlangıç tarihi|開始日時"
        "|시작된 날짜|开始日期|開始日期|interviewtime|Total time|Gesamtzeit|Temps total"
        "|Tempo totale|Tempo total|Totaaltijd|Całkowity czas|Общее время|Toplam zaman|合計時間"
        "|총 시간|全部時間",
        PERSONAL: "token|Access code|Zugangscode|Schlüsselwort|Code|Code d'accès|Código de acceso"
        "|Identificativo|Código|Código de acesso|Toegangscode|Маркер доступа|Pin kodu|トークン|토큰"
        "|访问代码|操作代碼|firstname|lastname|email|ipaddr|IP-Adresse|Adresse IP|Indirizzo IP"
        "|Endereço IP|IP Adres|Adres IP|IP адрес|IP Adresi|IPアドレス|IP 주소|IP 位址|refurl"
        "|Weiterleitungs-URL|URL référente|URL di riferimento|URL de referência|Verwijzer URL"
        "|Odsyłający URL|URL ссылки|Gelinen İnternet Adresi|リンク元URL|레퍼러 URL|来源网址"
        "|來源網址",
    },
    patterns={
        r"id\. .+": EXPERT,
        r"(\S+\. )?(group|question) time: .*|grouptime\d+(\. .*)?|\w*\dtime(\. .*)?": HOUSEKEEPING,
    },
    split=code_and_text,
)
