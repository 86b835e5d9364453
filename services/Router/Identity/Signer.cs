using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Workspaces;

namespace Ploinky.Router.Identity;

/// <summary>Makes values that only this workspace's Routers can, so that they need not be stored.</summary>
internal sealed class Signer(WorkspaceKeys keys)
{
    private readonly byte[] _key = Encoding.UTF8.GetBytes(keys.ServiceKey);

    public static string NewSecret() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    public string Sign(string purpose, string text) =>
        Base64Url.EncodeToString(HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes($"{purpose}\n{text}")));
}
