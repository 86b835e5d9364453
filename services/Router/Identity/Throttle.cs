using System.Collections.Concurrent;
using System.Net;
using Ploinky.Core.Configuration;
using Ploinky.Router.Access;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Identity;

/// <summary>
/// Limits how many secrets an address may guess in a minute. The same wrong one counts once, so a client that was left with an old token
/// locks nobody out.
/// </summary>
internal sealed class Throttle(IConfiguration configuration, TimeProvider time)
{
    private const int MostAddresses = 10_000;

    private static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    private readonly Limit _limit = configuration.Read(new("PLOINKY_MAX_LOGIN_FAILURES", 10, "a minute"));
    private readonly ConcurrentDictionary<IPAddress, Guesses> _guesses = new();

    /// <summary>Set while the request's address may not guess, whether or not it would be right.</summary>
    public Refusal? Check(HttpContext context) =>
        !_guesses.IsEmpty && _guesses.GetValueOrDefault(AddressOf(context)) is { } guesses && guesses.Hashes.Count >= _limit.Value
        && guesses.Until - time.GetUtcNow() is { Ticks: > 0 } wait
            ? new(StatusCodes.Status429TooManyRequests, _limit.ExceededBy("The number of wrong tokens")) { RetryAfter = wait }
            : null;

    public void Failed(HttpContext context, ReadOnlySpan<char> guess)
    {
        var (now, address) = (time.GetUtcNow(), AddressOf(context));
        lock (_guesses)
        {
            if (_guesses.Count >= MostAddresses)
            {
                _guesses.OrderBy(entry => entry.Value.Until).Take(MostAddresses / 10).ToList().ForEach(entry => _guesses.TryRemove(entry));
            }

            var guesses = _guesses.GetValueOrDefault(address) is { } recent && recent.Until > now
                ? recent
                : _guesses[address] = new(now + Window, []);
            _ = guesses.Hashes.Count < _limit.Value && guesses.Hashes.Add(string.GetHashCode(guess));
        }
    }

    /// <summary>One IPv6 host commonly has a whole /64.</summary>
    private static IPAddress AddressOf(HttpContext context) => context.Connection.RemoteIpAddress switch
    {
        null => IPAddress.None,
        { IsIPv4MappedToIPv6: true } mapped => mapped.MapToIPv4(),
        var address when address.GetAddressBytes() is { Length: 16 } bytes => new([.. bytes[..8], .. new byte[8]]),
        var address => address,
    };

    private sealed record Guesses(DateTimeOffset Until, HashSet<int> Hashes);
}
