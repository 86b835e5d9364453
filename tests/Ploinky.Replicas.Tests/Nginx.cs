using System.Text.RegularExpressions;
using Ploinky.Core.Network;

namespace Ploinky.Replicas.Tests;

/// <summary>A private nginx on loopback, configured as the manual says.</summary>
public sealed partial class Nginx : IAsyncDisposable
{
    private readonly TestProcess _process;

    public Nginx(string program, string folder, IReadOnlyList<Uri> routers)
    {
        var site = Manual.Match(File.ReadAllText(Checkout.PathOf("docs/replicas.md"))).Groups[1].Value
            .Replace("10.0.0.1:8088", routers[0].Authority).Replace("10.0.0.2:8088", routers[1].Authority)
            .Replace("listen 8080", $"listen {Url.Authority}");
        string[] kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        var temporary = kinds.Select(kind => $"{kind}_temp_path {folder}/{kind};");
        var file = Path.Join(Directory.CreateDirectory(folder).FullName, "nginx.conf");
        File.WriteAllText(file, $$"""
            daemon off; master_process off; pid {{folder}}/pid; error_log stderr;
            events {}
            http { access_log off; {{string.Concat(temporary)}} {{site}} }
            """);
        _process = new(program, ["-e", "stderr", "-p", folder, "-c", file]);
    }

    public Uri Url { get; } = new($"http://127.0.0.1:{Ports.Free()}");

    [GeneratedRegex("```nginx\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Manual { get; }

    public ValueTask DisposeAsync() => _process.DisposeAsync();
}
