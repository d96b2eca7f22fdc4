using System.IO.Hashing;
using System.Text.Json;
using PureBandit.Evaluation;
using PureBandit.Numerics;
using PureBandit.Replay;
using PureBandit.Runner.Inputs;
using PureBandit.Runner.Outputs;

namespace PureBandit.Runner.Sweeps;

/// <summary>A finished shard: which, of what, and where its manifest is.</summary>
internal sealed record Manifest(Experiment Experiment, Shard Shard, ResultStore Store, string Path);

/// <summary>
/// A folder of results: a file under runs/ for each finished run, and a manifest for each finished shard. Shards may share one.
/// </summary>
/// <remarks>
/// runs/KEY.json is {format, key, meanReward, digest, rounds, regrets, check}. The key is the XXH64 of the source's identity, the policy's
/// text and the seed, joined by line feeds. The check is the hash of the object without format and check.
/// shard-I-of-N.json is {format, shard, shards, points, policies, firstSeed, seeds}. A point is
/// {source, identity, dim, arms, horizon, knowsMeans, floor?}, and a policy is {label, settings}.
/// </remarks>
internal sealed record ResultStore(string Folder)
{
    private const int Format = 1;

    /// <summary>The run, if it is stored and whole. A damaged one counts as not yet run.</summary>
    public Trial? Find(Job job)
    {
        if (!File.Exists(PathOf(job)))
        {
            return null;
        }

        var stored = Unwind.Catch(() =>
            Read(PathOf(job), fields =>
                (
                    Check: fields.Field("check").Text(),
                    Trial: new Trial(
                        fields.Field("meanReward").Number(),
                        fields.Field("digest").Text(),
                        fields.Field("rounds").Items(Json.Long).ToValueList(),
                        fields.Field("regrets").Items(Json.Number).ToValueList()
                    )
                )
            )
        );
        if (stored.TryGet(out var run, out var failure))
        {
            return run.Check == CheckOf(job, run.Trial) ? run.Trial : null;
        }

        return failure.Kind == ErrorCode.NewerFormat ? throw new BanditException(failure) : null;
    }

    public void Save(Job job, Trial trial) => Write(PathOf(job), json =>
        {
            WriteTrial(json, job, trial);
            json.WriteString("check", CheckOf(job, trial));
        });

    public void Finish(Experiment experiment, Shard shard) =>
        Write(Path.Combine(Folder, InvariantText.Format($"shard-{shard.Index}-of-{shard.Count}.json")), json =>
        {
            json.WriteNumber("shard", shard.Index);
            json.WriteNumber("shards", shard.Count);
            experiment.Write(json);
        });

    public List<Manifest> Manifests()
    {
        Unwind.Unless(
            Directory.Exists(Folder),
            ErrorCode.BadInput,
            $"{Folder}: There is no such folder, so its shard is missing. Check the path."
        );
        return
        [
            .. Directory
                .GetFiles(Folder, "shard-*-of-*.json")
                .Order(StringComparer.Ordinal)
                .Select(path => Read(path, fields =>
                    {
                        var shard = new Shard(fields.Field("shard").Int(), fields.Field("shards").Int());
                        Unwind.Unless(shard.IsValid, ErrorCode.Damaged, $"There is no shard {shard}. Run the shard again.");
                        return new Manifest(Experiment.Read(fields), shard, this, path);
                    })),
        ];
    }

    private static void WriteTrial(Utf8JsonWriter json, Job job, Trial trial)
    {
        json.WriteString("key", job.Key);
        json.WriteNumber("meanReward", trial.MeanReward);
        json.WriteString("digest", trial.Digest);
        json.List("rounds", trial.Rounds, json.WriteNumberValue);
        json.Numbers("regrets", trial.Regrets);
    }

    private static string CheckOf(Job job, Trial trial) =>
        new Digest(XxHash64.HashToUInt64(Json.Object(json => WriteTrial(json, job, trial)))).ToString();

    private static void Write(string path, Action<Utf8JsonWriter> writeFields) =>
        AtomicFile.Write(
            path,
            Json.Object(json =>
            {
                json.WriteNumber("format", Format);
                writeFields(json);
            })
        );

    private static T Read<T>(string path, Func<JsonElement, T> read) =>
        new InputFile(path).Within(null, () => Json.Read(new InputFile(path).ReadAll(), fields =>
            {
                var format = fields.Field("format").Long();
                Unwind.Unless(
                    format <= Format,
                    ErrorCode.NewerFormat,
                    $"It is in format {format}, and this release reads up to {Format}. Upgrade PureBandit."
                );
                return read(fields);
            }));

    private string PathOf(Job job) => Path.Combine(Folder, "runs", job.Key + ".json");
}
