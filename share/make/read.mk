# Reading files: gzip goes through zlib, which verifies the checksum.
CLI_LIBS += -lz
