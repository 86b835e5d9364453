using Ploinky.Core;

namespace Ploinky.ServiceDefaults;

/// <summary>Ends a process with the message alone of a failure that the user can mend. Any other keeps its stack trace.</summary>
internal static class LastWords
{
    private static int _isArranged;

    /// <summary>Not a <c>catch</c> in each program, because the command line runs those programs and wants their exceptions.</summary>
    public static void Arrange()
    {
        if (Interlocked.Exchange(ref _isArranged, 1) == 0)
        {
            AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
            {
                if (crash.ExceptionObject is PloinkyException failure)
                {
                    Console.Error.WriteLine(failure.Message);
                    Environment.Exit(1);
                }
            };
        }
    }
}
