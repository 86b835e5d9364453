using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core.Names;
using Ploinky.Core.Servers;

namespace Ploinky.Workloads.Api;

internal sealed record SecretKey(string Key);

internal sealed record SecretKeys(IEnumerable<SecretKey> Keys);

internal sealed record NewSecret(string Key, string Value);

internal sealed record SecretValue(string Value);

/// <summary>Secrets go in and never come out.</summary>
internal static class SecretsApi
{
    public static void MapSecretsApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("", (SecretStore secrets) => new SecretKeys(secrets.Names.Select(name => new SecretKey(name))))
            .WithSummary("List the secrets' names");
        routes.MapPost("", Create).WithSummary("Add a secret");
        routes.MapPut("{key}", Update).WithSummary("Change a secret. The servers that use it restart");
        routes.MapDelete("{key}", Remove).WithSummary("Remove a secret");
    }

    private static Created<SecretKey> Create(Body<NewSecret> body, SecretStore secrets)
    {
        var (key, value) = body.Value;
        secrets.Set(secrets.Names.Contains(key) ? throw new NameTakenException("secret", key) : key, value);
        return TypedResults.Created((string?)null, new SecretKey(key));
    }

    private static SecretKey Update(string key, Body<SecretValue> body, SecretStore secrets)
    {
        secrets.Set(secrets.Names.Contains(key) ? key : throw new UnknownNameException("secret", key, secrets.Names), body.Value.Value);
        return new(key);
    }

    private static NoContent Remove(string key, SecretStore secrets) =>
        secrets.Remove(name => name == key) ? TypedResults.NoContent() : throw new UnknownNameException("secret", key, secrets.Names);
}
