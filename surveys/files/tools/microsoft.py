"""Microsoft Forms. A quiz follows each question with columns of its points and feedback."""

from surveys.files.columns import HOUSEKEEPING, PERSONAL
from surveys.files.tools.tool import Tool

TOOL = Tool(
    "Microsoft Forms",
    titles={
        HOUSEKEEPING: "Start time|Completion time|Last modified time|Total points|Quiz feedback"
        "|Grade posted time|Startzeit|Fertigstellungszeit|Heure de début|Heure de fin"
        "|Heure de la dernière modification|Hora de inicio|Hora de finalización|Total de puntos"
        "|Comentarios del cuestionario|Hora de publicación de la calificación|Hora de início"
        "|Hora de conclusão|Total de pontos|Comentários do teste|Hora de postagem da nota"
        "|Hora da última modificação|開始時間|完成時間|上次修改時間|开始时间|完成时间|上次修改时间",
    },
    shared={
        PERSONAL: "Adresse de messagerie|Nom|Correo electrónico|Nombre|Nome|電子郵件|名稱|名称"
    },
    patterns={
        r"(points|feedback|pontos|comentários) [-–] .+|(puntos|comentarios): .+": HOUSEKEEPING
    },
)
