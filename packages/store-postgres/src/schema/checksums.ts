const REMAINDERS = Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder >>> 0;
}).join();

/** Version 2: the checksums of a pack that PostgreSQL lacks. SHA-1 follows RFC 3174, Adler-32 RFC 1950 and CRC-32 RFC 1952. */
export const CHECKSUMS: string = `
-- Words are bigints, since an integer has a sign and fails where it would wrap.
create function packwire.rotate_left(word bigint, count integer) returns bigint language sql immutable as $$
  select (($1 << $2) | ($1 >> (32 - $2))) & 4294967295
$$;

create function packwire.plain_sha1(data bytea) returns bytea language plpgsql immutable as $$
declare
  padded bytea := data || decode(rpad('80', 2 * (64 - (length(data) + 8) % 64), '0'), 'hex') || int8send(length(data) * 8::bigint);
  state bigint[] := '{1732584193, 4023233417, 2562383102, 271733878, 3285377520}';
  words bigint[] := array_fill(0, array[80], array[0]);
  a bigint; b bigint; c bigint; d bigint; e bigint;
  mixed bigint;
begin
  for at in 0..length(padded) - 1 by 64 loop
    for t in 0..15 loop
      words[t] := (get_byte(padded, at + 4 * t)::bigint << 24) | (get_byte(padded, at + 4 * t + 1) << 16)
        | (get_byte(padded, at + 4 * t + 2) << 8) | get_byte(padded, at + 4 * t + 3);
    end loop;
    for t in 16..79 loop
      mixed := words[t - 3] # words[t - 8] # words[t - 14] # words[t - 16];
      words[t] := packwire.rotate_left(mixed, 1);
    end loop;
    a := state[1]; b := state[2]; c := state[3]; d := state[4]; e := state[5];
    for t in 0..79 loop
      mixed := (packwire.rotate_left(a, 5) + e + words[t] + case t / 20
        when 0 then (d # (b & (c # d))) + 1518500249
        when 1 then (b # c # d) + 1859775393
        when 2 then ((b & c) | (d & (b | c))) + 2400959708
        else (b # c # d) + 3395469782 end) & 4294967295;
      e := d; d := c; c := packwire.rotate_left(b, 30); b := a; a := mixed;
    end loop;
    state := array[(state[1] + a) & 4294967295, (state[2] + b) & 4294967295, (state[3] + c) & 4294967295,
      (state[4] + d) & 4294967295, (state[5] + e) & 4294967295];
  end loop;
  return int8send((state[1] << 32) | state[2]) || int8send((state[3] << 32) | state[4]) || substring(int8send(state[5]) from 5);
end $$;

-- It takes pgcrypto's SHA-1 where it may, from whichever schema that is in, and never another function of that name.
create function packwire.hash_bytes(data bytea, hash text) returns bytea language plpgsql stable as $$
declare
  home regnamespace;
  result bytea;
begin
  if hash = 'sha256' then return sha256(data); end if;
  select p.pronamespace into home from pg_extension x
  join pg_depend d on d.refclassid = 'pg_extension'::regclass and d.refobjid = x.oid and d.classid = 'pg_proc'::regclass and d.deptype = 'e'
  join pg_proc p on p.oid = d.objid and p.proname = 'digest' and p.proargtypes[0] = 'bytea'::regtype
  where x.extname = 'pgcrypto' and has_schema_privilege(p.pronamespace, 'usage') and has_function_privilege(p.oid, 'execute');
  if home is null then return packwire.plain_sha1(data); end if;
  execute format('select %s.digest($1, $2)', home) into result using data, hash;
  return result;
end $$;

create function packwire.adler32(data bytea) returns bytea language plpgsql immutable as $$
declare
  low bigint := 1;
  high bigint := 0;
begin
  for at in 0..length(data) - 1 loop
    low := low + get_byte(data, at);
    high := high + low;
  end loop;
  return substring(int8send(((high % 65521) << 16) | (low % 65521)) from 5);
end $$;

create function packwire.crc32(data bytea) returns bytea language plpgsql immutable as $$
declare
  -- What each value of a byte leaves, once it has been shifted out.
  remainders constant bigint[] := '[0:255]={${REMAINDERS}}';
  crc bigint := 4294967295;
begin
  for at in 0..length(data) - 1 loop
    crc := remainders[(crc & 255) # get_byte(data, at)] # (crc >> 8);
  end loop;
  return substring(int8send(~crc) from 5);
end $$;
`;
