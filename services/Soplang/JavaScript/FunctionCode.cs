using Acornima.Ast;
using Jint;

namespace Ploinky.Soplang.JavaScript;

/// <summary>A <c>def</c> or <c>jsdef</c>: a script whose value, given <c>args</c>, makes the async function.</summary>
/// <param name="Isolated">Whether its text came from a variable, in which case it may not share the other functions' globals.</param>
internal sealed record FunctionCode(Prepared<Script> Script, bool Isolated)
{
    public static FunctionCode Compile(IEnumerable<string> parameters, string body, bool isolated)
    {
        try
        {
            return new(
                Sandbox.Prepare($"(args => async function ({string.Join(", ", parameters)}) {{ {body}\n}})", strict: false), isolated);
        }
        catch (SoplangException e)
        {
            throw new SoplangException($"The function's JavaScript is not valid: {e.Message}");
        }
    }
}
