"""--help in a user's words: nothing after a switch, and no Python types."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class _Plain(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        parameters: list[Any] = super().get_params(ctx)
        for each in parameters:
            if getattr(each, "is_flag", False):
                each.metavar = " "
            elif each.param_type_name == "argument":
                each.display_type_rich = lambda ctx: None
        return parameters


class Command(_Plain):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


class Group(TyperGroup, _Plain):
    pass
