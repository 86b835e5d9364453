using System.Security.Cryptography;
using Ploinky.Core.Files;
using Ploinky.Core.Network;

namespace Ploinky.Core.Workspaces;

/// <summary>A shell command to chat with, and the password that opens that chat and nothing else.</summary>
public sealed record ChatCommand(string Command, string Salt, string PasswordHash)
{
    public const string GuestPath = "/webchat/guest";
    public const string GuestChatsPath = GuestPath + "/chats";

    private const int Iterations = 210_000;

    public static ChatCommand? Read(Workspace workspace) => FileOf(workspace).Read() is var root && root["command"] is { } command
        ? new(command.AsText(), root.Required("salt").AsText(), root.Required("password_hash").AsText())
        : null;

    public static void Set(Workspace workspace, string password, string command)
    {
        if (string.IsNullOrWhiteSpace(password) || string.IsNullOrWhiteSpace(command))
        {
            throw new PloinkyException("A chat needs both a password and a command. Write: ploinky webchat PASSWORD COMMAND.");
        }

        var salt = RandomNumberGenerator.GetHexString(32);
        var hash = Hash(password, salt);
        FileOf(workspace).Change(root => (root["command"], root["salt"], root["password_hash"]) = (command, salt, hash));
    }

    public static void Forget(Workspace workspace) => FileOf(workspace).Change(root => root.Remove("command"));

    public bool OpensWith(string password) => InternalHeaders.KeyMatches(Hash(password, Salt), PasswordHash);

    private static StateFile FileOf(Workspace workspace) => new(workspace, Path.Join(workspace.State, "chat.json"));

    private static string Hash(string password, string salt) => Convert.ToHexString(
        Rfc2898DeriveBytes.Pbkdf2(password.Trim(), System.Text.Encoding.UTF8.GetBytes(salt), Iterations, HashAlgorithmName.SHA512, 32));
}
