using Ploinky.Router.Calls;

namespace Ploinky.Router.Credentials;

/// <summary>Keeps one access token fresh. All callers share it, and share the wait for the next.</summary>
internal sealed class OAuthTokens(TokenEndpoint endpoint, Func<CancellationToken, Task<TokenGrant>> fetch, TimeProvider time)
    : IOutgoingCredentials
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan MostMargin = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(2);

    private readonly Lock _gate = new();
    private Task<string>? _token;
    private DateTimeOffset _renewAt;

    public async ValueTask AddToAsync(HttpRequestMessage request, CallOrigin origin, CancellationToken cancellation) =>
        request.Headers.Authorization = new("Bearer", await Current().WaitAsync(cancellation));

    public bool Renew(HttpRequestMessage refused) => Forget(refused.Headers.Authorization?.Parameter);

    public bool Forget(string? refused)
    {
        lock (_gate)
        {
            // Of many calls that were refused together, only the first finds the token that they used.
            if (_token is { IsCompletedSuccessfully: true } && _token.Result == refused)
            {
                _token = null;
            }

            return true;
        }
    }

    public Task<string> Current()
    {
        lock (_gate)
        {
            return _token is not null && (!_token.IsCompleted || time.GetUtcNow() < _renewAt) ? _token : _token = Task.Run(FetchAsync);
        }
    }

    /// <summary>No caller can cancel this, because a refresh token may be spent as soon as it is sent.</summary>
    private async Task<string> FetchAsync()
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        var (started, lasts) = (time.GetUtcNow(), (TimeSpan?)null);
        try
        {
            var grant = await fetch(deadline.Token);
            lasts = grant.Lifetime - TimeSpan.FromTicks(Math.Min(grant.Lifetime.Ticks / 10, MostMargin.Ticks));
            return grant.AccessToken;
        }
        catch (Exception e) when (e is OperationCanceledException or HttpRequestException or IOException or UnauthorizedAccessException
            or Core.Files.InputException)
        {
            throw endpoint.Failed(e is OperationCanceledException ? $"There was no answer in {Patience.TotalSeconds} seconds." : e.Message);
        }
        finally
        {
            lock (_gate)
            {
                _renewAt = started + lasts ?? time.GetUtcNow() + PauseAfterFailure;
            }
        }
    }
}
