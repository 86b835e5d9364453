using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;

namespace Ploinky.Router.Oidc;

/// <summary>Turns one issuer's access tokens into callers. Each is checked once, and the result kept until it expires.</summary>
/// <param name="toCaller">Makes a caller of the claims.</param>
internal sealed class Provider(
    OidcTrust trust, Issuer issuer, Func<JsonObject, Caller> toCaller, Site site, KnownCallers known, TimeProvider time)
{
    private const int MostTokens = 10_000;

    private readonly ConcurrentDictionary<string, Verified> _verified = new(StringComparer.Ordinal);
    private readonly string[] _audiences = [.. Site.ListIn(trust.Audiences), .. Site.ListIn(trust.Resource)];

    public OidcTrust Trust => trust;

    public Issuer Issuer => issuer;

    public static bool IsJwt(ReadOnlySpan<char> token) => token.StartsWith("ey") && token.Count('.') == 2;

    public Caller ToCaller(JsonObject claims, AccessToken? token = null)
    {
        var caller = toCaller(claims) with { Token = token };
        known.Remember(caller);
        return caller;
    }

    /// <param name="path">What is asked for, since a token may be for one URL alone.</param>
    public ValueTask<Verdict> CheckAsync(ReadOnlySpan<char> token, PathString path) =>
        _verified.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(token, out var verified)
        && time.GetUtcNow() < verified.Caller.Token!.Expires
            ? new(Judge(verified, path))
            : new(VerifyAsync(token.ToString(), path));

    private static Refusal NotForHere() => Refusal.Unknown("This token is for another audience.");

    private Verdict Judge(Verified verified, PathString path)
    {
        foreach (var reach in verified.Reach)
        {
            if (path.StartsWithSegments(reach, StringComparison.Ordinal))
            {
                return known.Saw(verified.Caller);
            }
        }

        return NotForHere();
    }

    private async Task<Verdict> VerifyAsync(string token, PathString path)
    {
        try
        {
            var claims = await issuer.VerifyAsync(token);
            var expires = UserClaims.Expiry(claims, time.GetUtcNow());
            if (UserClaims.Strings(claims["aud"]).SelectMany(ReachOf).ToArray() is not [_, ..] reach)
            {
                return NotForHere();
            }

            MakeRoom();
            return Judge(_verified[token] = new(ToCaller(claims, new(token, expires)), reach), path);
        }
        catch (OidcException e)
        {
            return e.Refusal;
        }
    }

    /// <summary>A configured audience opens every path. One of the Router's own URLs opens what is below it.</summary>
    private IEnumerable<PathString> ReachOf(string audience) => _audiences.Contains(audience)
        ? [PathString.Empty]
        : from origin in site.Origins
          where $"{audience}/".StartsWith($"{origin}/", StringComparison.Ordinal)
          select new PathString(audience[origin.Length..].TrimEnd('/'));

    private void MakeRoom()
    {
        if (_verified.Count >= MostTokens)
        {
            foreach (var soonest in _verified.ToArray().OrderBy(entry => entry.Value.Caller.Token!.Expires).Take(MostTokens / 4))
            {
                _verified.TryRemove(soonest);
            }
        }
    }

    private sealed record Verified(Caller Caller, PathString[] Reach);
}
