-- A store as format 1 wrote it. Never regenerate it: every release must open it as it is.
PRAGMA journal_mode = wal;
PRAGMA application_id = 1397247302;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE analyses (
        id INTEGER PRIMARY KEY, bridge INTEGER NOT NULL REFERENCES bridges,
        start INTEGER NOT NULL, fingerprint TEXT NOT NULL, stamp TEXT NOT NULL,
        is_current INTEGER NOT NULL, UNIQUE (bridge, start, fingerprint));
INSERT INTO "analyses" VALUES(1,1,1758326400000000000,'old','a9270207b159714a2e399706',0);
INSERT INTO "analyses" VALUES(2,1,1758326400000000000,'new','a9270207b159714a2e399706',1);
CREATE TABLE bridges (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
INSERT INTO "bridges" VALUES(1,'b');
CREATE TABLE [result_alerts] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES bridges ON DELETE CASCADE,
            [rule] TEXT, [target] TEXT, [level] TEXT, [start] INTEGER, [end] INTEGER, [message] TEXT, [fingerprint] TEXT);
INSERT INTO "result_alerts" VALUES(1,1,'stale','a','warning',1758326400000000000,NULL,NULL,NULL);
CREATE TABLE [result_limits] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
            [start] INTEGER, [sensor] TEXT, [statistic] TEXT, [value] REAL, [warning] REAL, [alarm] REAL, [level] TEXT, [fingerprint] TEXT);
CREATE TABLE [result_modes] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
            [start] INTEGER, [mode] TEXT, [frequency] REAL, [damping] REAL, [damping_low] REAL, [damping_high] REAL, [predicted_frequency] REAL, [predicted_damping] REAL, [frequency_low] REAL, [frequency_high] REAL, [amplitude] REAL, [duration] REAL, [reason] TEXT, [fingerprint] TEXT);
CREATE TABLE [result_quality] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
            [start] INTEGER, [sensor] TEXT, [availability] REAL, [flags] TEXT, [rate] REAL, [fingerprint] TEXT);
CREATE TABLE [result_response] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
            [start] INTEGER, [sensor] TEXT, [measured_rms] REAL, [predicted_rms] REAL, [low] REAL, [high] REAL, [verdict] TEXT, [cause] TEXT, [evidence] TEXT, [measured_mean] REAL, [predicted_mean] REAL, [measured_peak] REAL, [fingerprint] TEXT);
CREATE TABLE [result_spectra] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
            [start] INTEGER, [sensor] TEXT, [quantity] TEXT, [frequency] BLOB, [density] BLOB, [fingerprint] TEXT);
INSERT INTO "result_spectra" VALUES(1,2,1758326400000000000,'a','u',X'0000003F0000803F',X'0000804000000040','new');
CREATE TABLE [result_wind] (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
            [start] INTEGER, [sensor] TEXT, [selected] INTEGER, [speed] REAL, [direction] REAL, [yaw] REAL, [inclination] REAL, [sigma_u] REAL, [sigma_v] REAL, [sigma_w] REAL, [gust] REAL, [gust_factor] REAL, [intensity_u] REAL, [intensity_v] REAL, [intensity_w] REAL, [scale_u] REAL, [scale_v] REAL, [scale_w] REAL, [friction_velocity] REAL, [kinetic_energy] REAL, [fit_sigma_u] REAL, [fit_sigma_v] REAL, [fit_sigma_w] REAL, [fit_scale_u] REAL, [fit_scale_v] REAL, [fit_scale_w] REAL, [fit_slope_u] REAL, [fit_slope_v] REAL, [fit_slope_w] REAL, [fingerprint] TEXT);
INSERT INTO "result_wind" VALUES(1,1,1758326400000000000,'a',NULL,11.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'old');
INSERT INTO "result_wind" VALUES(2,2,1758326400000000000,'a',1,12.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'new');
CREATE TABLE sample_files (
        bridge INTEGER NOT NULL REFERENCES bridges, start INTEGER NOT NULL, name TEXT NOT NULL,
        digests TEXT NOT NULL, PRIMARY KEY (bridge, start, name));
INSERT INTO "sample_files" VALUES(1,1758326400000000000,'57e64f7024e445eea5b1f360dbff9260.parquet','{"a": "7b85ba33d7347346", "c": "2616155044d99de8"}');
CREATE TABLE sample_windows (
        bridge INTEGER NOT NULL REFERENCES bridges, start INTEGER NOT NULL, stamp TEXT NOT NULL,
        PRIMARY KEY (bridge, start)) WITHOUT ROWID;
INSERT INTO "sample_windows" VALUES(1,1758326400000000000,'a9270207b159714a2e399706');
CREATE INDEX [index_wind] ON [result_wind] (_owner, start);
CREATE INDEX [index_response] ON [result_response] (_owner, start);
CREATE INDEX [index_modes] ON [result_modes] (_owner, start);
CREATE INDEX [index_quality] ON [result_quality] (_owner, start);
CREATE INDEX [index_limits] ON [result_limits] (_owner, start);
CREATE INDEX [index_spectra] ON [result_spectra] (_owner, start);
CREATE INDEX [index_alerts] ON [result_alerts] (_owner, start);
COMMIT;
