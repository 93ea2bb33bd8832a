"""Plain functions for the tests of what experts see and save."""

import html
import re

from surveys.files.question_designs import EstimateDesign, QuestionDesign
from surveys.methods.estimates import LOG
from surveys.methods.panel import Prompt
from surveys.services.changes import editing
from surveys.services.questions import add_designs


def add_estimate(study, label, section="Equipment", quantity="probability", scale=LOG, **more):
    """Gives its slot."""
    prompt = Prompt("", label, section, quantity=quantity)
    design = QuestionDesign(prompt, estimate=EstimateDesign(scale, **more))
    add_designs(study.questionnaire, None, [design])
    return study.questionnaire.slots_used - 1


def typed(slot, *texts):
    """Lowest level first."""
    return {f"e{slot}-{level}": text for level, text in enumerate(texts)}


def set_rules(study, **rules):
    with editing(study.questionnaire, None):
        for name, value in rules.items():
            setattr(study.questionnaire, name, value)


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.text)).split())
