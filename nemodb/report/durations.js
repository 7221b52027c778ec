// The duration curve of each time series, before and after `nemodb aggregate`.

function durationCurves({ durations: { curves, count } }) {
  return curves.map((curve, i) => {
    const x = curve.shares.map((share) => Math.round(100 * share));
    const measure = curve.table === "SpecifiedDemandProfile" ? "times the mean" : "";
    const both = [
      { name: "Original slices", colour: GREY, values: curve.before },
      { name: "Aggregated", colour: nth(0), values: curve.after },
    ];
    const notes = [`The curves differ by ${figure(Math.round(1000 * curve.error) / 10)} % of the series' mean.`];
    if (i === curves.length - 1 && count > curves.length)
      notes.push(`These are the ${curves.length} of ${count} that differ most. The table DurationCurve has them all.`);
    return {
      title: `${curve.table}: ${curve.series}`,
      traces: both.map((series) => line(series, x, measure)),
      layout: { xaxis: axis("% of the year in which it is higher"), yaxis: axis(measure) },
      table: ["% of the year", x, both],
      notes,
    };
  });
}
