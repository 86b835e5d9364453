using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Ploinky.Core.Network;

namespace Ploinky.Core.Configuration;

public enum AuthMode
{
    Local,
    Token,
    Oidc,
}

/// <summary>Where the Router listens and whom it lets in.</summary>
public sealed record GatewaySettings(IPAddress Address, int Port, AuthMode Auth)
{
    public const int DefaultPort = 8088;

    public Uri ListenUrl => new($"http://{new IPEndPoint(Address, Port)}");

    /// <summary>The address that a client on this machine uses.</summary>
    public Uri Url => Address.Equals(IPAddress.Any) || Address.Equals(IPAddress.IPv6Any) ? new($"http://127.0.0.1:{Port}") : ListenUrl;

    public static GatewaySettings Read(Func<string, string?> settings)
    {
        var address = ReadAddress(settings("PLOINKY_HOST")?.Trim());
        var auth = Choice.Read(settings, "PLOINKY_AUTH", AuthMode.Local);
        if (auth == AuthMode.Local && !IPAddress.IsLoopback(address))
        {
            throw new PloinkyException(
                $"PLOINKY_HOST={address} would let other machines in without a login. Set PLOINKY_AUTH=token, or listen on 127.0.0.1.");
        }

        return new(address, ReadPort(settings("PLOINKY_PORT")?.Trim()), auth);
    }

    /// <exception cref="PloinkyException">The Router could not listen here.</exception>
    public void CheckFree()
    {
        if (Ports.WhyUnusable(Address, Port) is { } error)
        {
            throw new PloinkyException(error switch
            {
                SocketError.AddressAlreadyInUse => $"Port {Port} is taken. Stop the program that holds it, or set PLOINKY_PORT to another.",
                SocketError.AccessDenied => $"This user may not listen on port {Port}. Set PLOINKY_PORT to 1024 or higher.",
                _ => $"{Address} is not an address of this machine. Set PLOINKY_HOST to one that is.",
            });
        }
    }

    private static IPAddress ReadAddress(string? host) => host switch
    {
        null or "" or "localhost" => IPAddress.Loopback,
        _ when IPAddress.TryParse(host, out var address) => address,
        _ => throw new PloinkyException($"PLOINKY_HOST must be an IP address or 'localhost', not '{host}'."),
    };

    private static int ReadPort(string? text) => text switch
    {
        null or "" => DefaultPort,
        _ when ushort.TryParse(text, CultureInfo.InvariantCulture, out var port) && port > 0 => port,
        _ => throw new PloinkyException($"PLOINKY_PORT must be a number from 1 to 65535, not '{text}'."),
    };
}
