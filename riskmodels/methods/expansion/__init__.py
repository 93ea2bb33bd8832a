"""From the model that the user wrote to the plain tree that the decision diagram solves, and back.

``logic`` writes barriers, noisy ORs, common causes, forks and routes as plain gates. ``initiators``
tells frequencies from probabilities, ``mission`` chooses the times, and ``numbers`` gives the plain
events their probabilities. ``solving`` joins them, and answers in the user's own ids.
"""
