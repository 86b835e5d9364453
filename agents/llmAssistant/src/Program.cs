using System.Text;
using Ploinky.LlmAssistant.Calls;

using var input = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
var dispatcher = new Dispatcher(Environment.GetEnvironmentVariable, TimeProvider.System);
var answer = await dispatcher.AnswerAsync(await input.ReadToEndAsync(), args.FirstOrDefault());

// A failure is an answer too, so the exit code is always 0.
await using var output = Console.OpenStandardOutput();
await output.WriteAsync(Encoding.UTF8.GetBytes(answer));
