using CsCheck;

namespace Ploinky.Testing;

public static class Seeded
{
    /// <summary>
    /// Checks the same samples on every run; CsCheck's own seed fixes only the first. A failure is handed to CsCheck to shrink.
    /// Set <c>CsCheck_Iter</c> to search further.
    /// </summary>
    public static void Check<T>(this Gen<T> generator, int samples, Action<T> assert)
    {
        for (var i = 0UL; i < (ulong)Math.Max(samples, CsCheck.Check.Iter); i++)
        {
            var random = new PCG(stream: 1, seed: i);
            var seed = random.ToString();
            try
            {
                assert(generator.Generate(random, null, out _));
            }
            catch (Exception)
            {
                generator.Sample(
                    assert,
                    seed: seed,
                    iter: 20_000,
                    print: sample => sample is Array items ? string.Join('\n', items.Cast<object>()) : $"{sample}");
                throw;
            }
        }
    }
}
