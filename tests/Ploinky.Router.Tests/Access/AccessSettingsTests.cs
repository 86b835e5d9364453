using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Router.Access;
using Ploinky.Router.Oidc;

namespace Ploinky.Router.Tests.Access;

public sealed class AccessSettingsTests
{
    [Theory]
    [InlineData("AUTH=oidc", "needs PLOINKY_OIDC_ISSUER")]
    [InlineData("AUTH=oidc OIDC_ISSUER=http://id.example", "must be an https URL")]
    [InlineData("AUTH=oidc OIDC_ISSUER=https://id.example HOST=0.0.0.0", "PLOINKY_PUBLIC_URL or PLOINKY_OIDC_AUDIENCE")]
    [InlineData("OIDC_ISSUER=https://id.example", "would not be used")]
    [InlineData("CORS_ORIGINS=*", "every web page")]
    [InlineData("CORS_ORIGINS=https://a.example,b.example", "has 'b.example'")]
    [InlineData("PUBLIC_URL=https://a.example/path", "no path")]
    public void A_setting_that_would_not_protect_is_refused(string line, string reason)
    {
        var settings = line.Split(' ').Select(pair => pair.Split('='))
            .ToDictionary(pair => $"PLOINKY_{pair[0]}", string? (pair) => pair[1]);
        var gateway = GatewaySettings.Read(settings.GetValueOrDefault);
        Assert.Contains(reason, Assert.Throws<PloinkyException>(
            () => _ = (new Site(gateway, settings.GetValueOrDefault), OidcSettings.Read(gateway, settings.GetValueOrDefault))).Message);
    }
}
