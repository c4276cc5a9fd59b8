-- Fills today's tables from those of format version 1. Row ids are kept, since they give the order of arrival.

DELETE FROM progress;
INSERT INTO progress SELECT * FROM old_progress;
INSERT INTO settings SELECT * FROM old_settings;
INSERT INTO stamps SELECT * FROM old_stamps;
INSERT INTO growth SELECT * FROM old_growth;
INSERT INTO dismissed SELECT * FROM old_dismissed;
INSERT INTO waiting SELECT * FROM old_waiting;
INSERT INTO plans SELECT * FROM old_plans;
INSERT INTO documents SELECT * FROM old_documents;

INSERT INTO arrivals (
    rowid, id, source, name, sha256, received_at, file_time, restored_at, damage, state, reader, options, reason,
    facts, scan_id, wafer_key, lot_key, holds, scan_time
)
SELECT
    rowid, id, source, name, sha256, received_at, file_time, restored_at, damage, state, reader, options, reason,
    facts, scan_id, wafer_key, lot_key, iif(facts IS NULL, NULL, 'scan'),
    coalesce(strftime('%s', json_extract(facts, '$.measured_at')), file_time)
FROM old_arrivals;

INSERT INTO identities SELECT id, scan_id, 0 FROM old_arrivals WHERE scan_id IS NOT NULL;

CREATE INDEX old_results_by_post ON old_results (post_id);
INSERT INTO results (
    rowid, id, wafer_key, post_lot_key, lot_key, post_id, revision, measured_at, points, folder, successor, tries,
    reason, checksums, progress, pre_id, standing, report
)
SELECT
    old_results.rowid, id, wafer_key, post_lot_key, lot_key, post_id, revision, measured_at, points, folder,
    coalesce(successor, (
        SELECT id FROM old_results AS other
        WHERE other.post_id = old_results.post_id AND other.wanted AND NOT old_results.wanted
    )),
    tries, reason, checksums, state, json_extract(event, '$.pre[0].scan_id'),
    CASE WHEN wanted AND current THEN 'current' WHEN wanted THEN 'upcoming' WHEN current THEN 'outgoing' ELSE 'past' END,
    CASE drawn WHEN 1 THEN 'drawn' WHEN 0 THEN 'due' ELSE 'failed' END
FROM old_results JOIN old_plans USING (id);
