from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from likelypath.addresses import client_address, site_address
from likelypath.forms import ChangePasswordForm, ChoosePasswordForm, EmailForm, ResetForm, TokenForm
from likelypath.services import accounts
from likelypath.text import counted, fold
from likelypath.views.access import MemberRequest, signed_in
from likelypath.views.pages import bind, form_page, whole_number


def _confirm(request: HttpRequest, revoked: int) -> None:
    tokens = f" Revoked {counted(revoked, 'API token')}." if revoked else ""
    messages.success(request, f"Your password is set.{tokens}")


class _ChangePassword(auth_views.PasswordChangeView):
    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        _confirm(self.request, form.revoked)
        return response


class _ChoosePassword(auth_views.PasswordResetConfirmView):
    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        _confirm(self.request, form.revoked)
        return response


_sign_in = auth_views.LoginView.as_view(
    template_name="accounts/sign_in.html",
    extra_context={"heading": "Sign in to Likelypath", "submit": "Sign in", "narrow": True},
)
sign_out = auth_views.LogoutView.as_view()
change_password = _ChangePassword.as_view(
    form_class=ChangePasswordForm,
    template_name="form_page.html",
    success_url=reverse_lazy("dashboard"),
    extra_context={"heading": "Change your password", "submit": "Change", "narrow": True},
)
choose_password = _ChoosePassword.as_view(
    form_class=ChoosePasswordForm,
    template_name="accounts/choose_password.html",
    success_url=reverse_lazy("dashboard"),
    post_reset_login=True,
    extra_context={"heading": "Choose your password", "narrow": True},
)


def _too_many(request: HttpRequest, minutes: int) -> HttpResponse:
    response = render(request, "accounts/too_many.html", {"minutes": minutes}, status=429)
    response["Retry-After"] = 60 * minutes
    return response


def sign_in(request: HttpRequest) -> HttpResponseBase:
    """Guesses are limited by address, so that nobody can lock a colleague out from elsewhere."""
    if request.method != "POST":
        return _sign_in(request)
    address = client_address(request)
    who = address, fold(request.POST.get("username", ""))
    if not (accounts.SIGN_IN.admits(*who) and accounts.SIGN_IN_BY_ADDRESS.admits(address)):
        return _too_many(request, accounts.SIGN_IN.minutes)
    response = _sign_in(request)
    if response.status_code == 302:
        accounts.SIGN_IN.forgive(*who)
    return response


def reset_password(request: HttpRequest) -> HttpResponse:
    if not settings.MAIL_ENABLED:
        return render(request, "accounts/no_mail.html")
    if request.method == "POST" and not accounts.RESET_BY_ADDRESS.admits(client_address(request)):
        return _too_many(request, accounts.RESET_BY_ADDRESS.minutes)

    form = bind(request, ResetForm)

    def save() -> str:
        accounts.request_reset(form.cleaned_data["email"], site_address(request))
        messages.success(request, "If an account has that address, a link is on its way.")
        return "sign-in"

    return form_page(
        request,
        form,
        save,
        heading="Reset your password",
        submit="Mail me a link",
        narrow=True,
    )


def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not accounts.setup_is_open(token):
        return render(request, "accounts/setup_closed.html", status=404)

    form = bind(request, BaseUserCreationForm)

    def save() -> str:
        given = form.cleaned_data
        auth.login(request, accounts.create_first_admin(given["username"], given["password1"]))
        return "dashboard"

    heading = "Create the admin account"
    return form_page(request, form, save, heading=heading, submit="Create account", narrow=True)


@signed_in
@never_cache
def account(request: MemberRequest) -> HttpResponse:
    form = bind(request, EmailForm, user=request.user, initial={"email": request.user.email})

    def save() -> None:
        accounts.set_email(request.user, form.cleaned_data["email"])
        messages.success(request, "Your address is saved.")

    return form_page(
        request,
        form,
        save,
        "accounts/account.html",
        back="account",
        tokens=request.user.api_tokens.order_by("pk"),
        token_form=TokenForm(),
    )


@signed_in
@require_POST
@never_cache
def api_tokens(request: MemberRequest) -> HttpResponse:
    """A new token is shown in this response only, and is stored nowhere."""
    if (form := TokenForm(request.POST)).is_valid():
        token = accounts.create_api_token(request.user, form.cleaned_data["name"])
        return render(request, "accounts/token.html", {"token": token})
    request.user.api_tokens.filter(pk=whole_number(request.POST.get("revoke"))).delete()
    return redirect("account")
