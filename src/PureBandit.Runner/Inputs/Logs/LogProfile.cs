using System.Globalization;
using PureBandit.Features;
using PureBandit.Serving;

namespace PureBandit.Runner.Inputs.Logs;

/// <summary>One pass over a log of named values, in bounded memory, to find its arms and to fit its encoders.</summary>
internal sealed class LogProfile(LogSource source, LogOptions options, LogCounts counts)
{
    private const int EventsExamined = 200;

    private readonly FeatureCensus contexts = new(options.Buckets),
        armFeatures = new(options.Buckets);
    private readonly Dictionary<string, Arm> arms = new(StringComparer.Ordinal);
    private readonly NameMarks marks = new();
    private readonly Repeats visitors = new();
    private readonly HashSet<string> onPage = new(StringComparer.Ordinal);
    private int mostOffered,
        eventsWithTwins;
    private bool armsHaveFeatures,
        offersAll,
        repeatsArms,
        hasVisitors,
        visitorsReturn;

    /// <summary>Whether most events offer arms that only their names tell apart.</summary>
    private bool HasTwins => armsHaveFeatures && 2 * eventsWithTwins > Math.Min(counts.Events, EventsExamined);

    public static Log Build(InputFile file, LogSource source, LogOptions options, BanditSettings settings, Notes notes)
    {
        var spool = new RecordSpool(LogEvents.Checked(file, source, options));
        var (records, hasPropensities) = LogEvents.Settled(spool, options);
        var counts = new LogCounts { HasPropensities = hasPropensities };
        var profile = new LogProfile(source, options, counts);
        profile.AddArms(source.KnownArms, mustBeKnown: true);
        profile.AddAll(file, records);

        Unwind.Unless(
            options.VisitorColumn is null || profile.hasVisitors || counts.Events == 0,
            ErrorCode.BadInput,
            $"No event has a value of {Spelling.Quote(options.VisitorColumn ?? "")} for --visitor. "
                + $"Name a column, or a feature of the context."
        );
        var bandit = profile.Bandit(settings, notes);
        return new(
            source.Format,
            bandit.State.Problem,
            new Pages(bandit, profile.repeatsArms, profile.visitorsReturn).Events(file, records),
            spool
        )
        {
            Bandit = bandit,
            Counts = counts,
            NameMarks = profile.marks.ByName,
            HasBaselines = source.HasBaselines,
            NeedsArmNames =
                profile.HasTwins || profile.arms.Values.Any(arm => arm.Features is { Span: [{ Name: DescribedArms.NameFeature }] }),
            Sightings = profile.visitorsReturn || options.VisitorColumn is not null ? [] : source.Sightings ?? LogEvents.Sightings(records),
        };
    }

    private void AddAll(InputFile file, IEnumerable<LogRecord> records)
    {
        foreach (var record in records)
        {
            file.Within(record.Decided?.Line, () => Add(record));
        }
    }

    private void Add(LogRecord record)
    {
        switch (record)
        {
            case LogRecord.Played played:
                Add(played);
                break;
            case LogRecord.Unrewarded unrewarded:
                counts.AddUnrewarded(unrewarded.Otherwise);
                break;
            case LogRecord.Skipped skipped:
                counts.Add(skipped);
                break;
        }
    }

    private void Add(LogRecord.Played played)
    {
        var (_, row, _, among) = played;
        counts.AddEvent(row.Reward, played.Slot);
        marks.Add(row.Context, row.Reward);
        marks.Add(row.Arm.Features, row.Reward);
        if (played.Slot == 0)
        {
            onPage.Clear();
            visitorsReturn = visitorsReturn || (played.Visitor is { } visitor && visitors.Has(Repeats.Hash([visitor])));
        }

        (repeatsArms, hasVisitors) = (!onPage.Add(row.Arm.Name) || repeatsArms, played.Visitor is not null || hasVisitors);
        Count(contexts, row.Context);
        AddArms(among ?? [row.Arm], mustBeKnown: among is null || !options.IsNamed);
        eventsWithTwins += counts.Events <= EventsExamined && among?.DistinctBy(arm => arm.Features).Count() < among?.Count ? 1 : 0;
        (mostOffered, offersAll) = (Math.Max(mostOffered, among?.Count ?? 0), offersAll || among is null);
    }

    private void Count(FeatureCensus census, Context? features)
    {
        if (!options.IsNamed && features is not null)
        {
            census.Add(features.Flattened());
        }
    }

    private void AddArms(IReadOnlyList<Arm> offered, bool mustBeKnown)
    {
        foreach (var arm in offered)
        {
            Count(armFeatures, arm.Features);
            armsHaveFeatures |= arm.Features is { Span.IsEmpty: false };

            // An arm that brings its features needs no place on the roster, so a catalogue without end is no trouble.
            if (arms.Count < InputLimits.Arms || arms.ContainsKey(arm.Name))
            {
                arms[arm.Name] = arm.Features is null ? arms.GetValueOrDefault(arm.Name, arm) : arm;
            }
            else if (arm.Features is null && mustBeKnown)
            {
                throw Unwind.Because(
                    ErrorCode.LimitExceeded,
                    $"There are over {InputLimits.Arms} different actions, past the limit. Check --action."
                );
            }
        }
    }

    private Bandit Bandit(BanditSettings settings, Notes notes)
    {
        var roster = source.NumbersArms ? Numbered() : [.. arms.Values.OrderBy(arm => arm.Name, StringComparer.Ordinal)];
        Unwind.Unless(
            source.NumbersArms || options.Arms is null,
            ErrorCode.InvalidSetting,
            $"--arms is for {VowpalLog.Cb} logs, and this one is {source.Format}. Leave it out."
        );
        if (offersAll && options.Arms is null && source.KnownArms.Count == 0)
        {
            notes.Remarks.Add(
                InvariantText.Format($"Every event is taken to have offered the same {roster.Count} arms, those that the log shows.")
            );
        }

        var sized = settings with { MaxArms = Math.Max(1, offersAll ? roster.Count : mostOffered) };
        if (!options.IsNamed)
        {
            return Dense(roster, sized, notes);
        }

        notes.Remarks.Add($"One {settings.Model} model of context × arm crosses, with each arm's name among its features.");
        return Serving.Bandit.Create(roster, sized).OrThrow();
    }

    private Bandit Dense(List<Arm> roster, BanditSettings settings, Notes notes)
    {
        if (HasTwins)
        {
            notes.Warnings.Add(
                "Some arms have the same features, and a dense model cannot tell them apart. --layout auto knows them by name."
            );
        }

        var bandit = Serving
            .Bandit.Create(
                armsHaveFeatures ? roster : roster.Select(arm => new Arm(arm.Name)),
                Encoder(contexts, "context", notes),
                settings with
                {
                    Layout = armsHaveFeatures ? ModelLayout.Crossed : ModelLayout.PerArm,
                    ArmFeatures = armsHaveFeatures ? Encoder(armFeatures, "arms", notes) : null,
                    MaxCrosses = options.Buckets,
                }
            )
            .OrThrow();
        var (dimension, crosses) = (bandit.State.Problem.Dimension, bandit.Features.Dimension * bandit.Settings.ArmFeatures?.Dimension);
        var hashed = crosses > dimension ? InvariantText.Format($", hashed into {dimension}") : "";
        notes.Remarks.Add(
            crosses is null
                ? InvariantText.Format($"Each arm has a model of dimension {dimension}.")
                : InvariantText.Format($"One model of {crosses} context × arm crosses{hashed}.")
        );
        return bandit;
    }

    private List<Arm> Numbered()
    {
        var largest = arms.Keys.Select(name => int.Parse(name, CultureInfo.InvariantCulture)).DefaultIfEmpty(1).Max();
        Unwind.Unless(
            options.Arms is null || options.Arms >= largest,
            ErrorCode.InvalidSetting,
            $"--arms is {options.Arms}, and the log plays action {largest}."
        );
        return [.. Enumerable.Range(1, options.Arms ?? largest).Select(number => new Arm(Context.NameOf(number)))];
    }

    /// <summary>A vocabulary while it is small. Past that, the numbers met so far keep their scaling, and all else is hashed.</summary>
    private FeatureEncoder Encoder(FeatureCensus census, string owner, Notes notes)
    {
        if (!census.IsWhole)
        {
            notes.Remarks.Add(
                InvariantText.Format(
                    $"The features of the {owner} outgrew a vocabulary, and are hashed into {options.Buckets} buckets. Try --layout auto."
                )
            );
        }

        var columns = census.Columns(centred: !source.MissingIsZero).Where(column => census.IsWhole || column.Categories is null);
        return FeatureEncoder
            .Create(
                columns,
                new()
                {
                    HashBuckets = census.IsWhole ? 0 : options.Buckets,
                    IgnoreUnknown = source.MissingIsZero || !census.IsWhole,
                    MatchesLoosely = !options.HasFormerNames,
                }
            )
            .OrThrow();
    }
}
