from robotd.contracts.law import LawContract


class TestCascade(LawContract):
    law = "cascade"
    values = {"speed.learn_s": 0}  # noqa: RUF012  what it learns of the robot outlasts a reset
