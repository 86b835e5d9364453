using System.Text;

namespace Ploinky.Cli.Terminal;

/// <summary>Questions for the person at the terminal.</summary>
internal static class Prompts
{
    public static bool CanAsk => !Console.IsInputRedirected && !Console.IsErrorRedirected;

    /// <summary>No, unless someone is there and says yes.</summary>
    public static bool Confirm(string question)
    {
        if (!CanAsk)
        {
            return false;
        }

        Console.Error.Write($"{question} [y/N] ");
        return ReadLine(echo: true).Trim().ToLowerInvariant() is "y" or "yes";
    }

    /// <summary>A value that must stay off the screen and the command line: typed unseen, or else all of standard input.</summary>
    public static string ReadSecret(string label)
    {
        if (Console.IsInputRedirected)
        {
            return Console.In.ReadToEnd().TrimEnd('\r', '\n');
        }

        Console.Error.Write($"{label}: ");
        return ReadLine(echo: false);
    }

    /// <summary>Ctrl+C is read as a key, since a signal would not end the wait.</summary>
    public static ConsoleKeyInfo ReadKey()
    {
        Console.TreatControlCAsInput = true;
        try
        {
            return Console.ReadKey(intercept: true);
        }
        finally
        {
            Console.TreatControlCAsInput = false;
        }
    }

    private static string ReadLine(bool echo)
    {
        var line = new StringBuilder();
        for (var key = ReadKey(); key.Key != ConsoleKey.Enter; key = ReadKey())
        {
            if (key.KeyChar is '\x03' or '\x04')
            {
                Console.Error.WriteLine();
                throw new Core.PloinkyException("Interrupted.");
            }

            if (key.Key == ConsoleKey.Backspace && line.Length > 0)
            {
                line.Length--;
                Console.Error.Write(echo ? "\b \b" : "");
            }
            else if (!char.IsControl(key.KeyChar))
            {
                line.Append(key.KeyChar);
                Console.Error.Write(echo ? $"{key.KeyChar}" : "");
            }
        }

        Console.Error.WriteLine();
        return line.ToString();
    }
}
