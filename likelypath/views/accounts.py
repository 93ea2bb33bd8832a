from django.contrib import auth
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse_lazy

from likelypath.services import accounts
from likelypath.views.access import LINK, PUBLIC, SIGNED_IN, ruled
from likelypath.views.pages import bind, form_page

sign_in = ruled(PUBLIC)(
    auth_views.LoginView.as_view(
        template_name="form_page.html",
        extra_context={"heading": "Sign in to Likelypath", "submit": "Sign in", "narrow": True},
    )
)
sign_out = ruled(PUBLIC)(auth_views.LogoutView.as_view())
change_password = ruled(SIGNED_IN)(
    auth_views.PasswordChangeView.as_view(
        template_name="form_page.html",
        success_url=reverse_lazy("dashboard"),
        extra_context={"heading": "Change your password", "submit": "Change", "narrow": True},
    )
)
choose_password = ruled(LINK)(
    auth_views.PasswordResetConfirmView.as_view(
        template_name="accounts/choose_password.html",
        success_url=reverse_lazy("dashboard"),
        post_reset_login=True,
        extra_context={"heading": "Choose your password", "narrow": True},
    )
)


@ruled(LINK)
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not accounts.setup_is_open(token):
        return render(request, "accounts/setup_closed.html", status=404)

    def save(username: str, password1: str, password2: str) -> str:
        auth.login(request, accounts.create_first_admin(username, password1))
        return "dashboard"

    form = bind(request, BaseUserCreationForm)
    heading = "Create the admin account"
    return form_page(request, form, save, heading=heading, submit="Create account", narrow=True)
