/**
 * Version 2: what is wrong with an object that is written from SQL, or null. No push will check it, and one that cannot be
 * parsed would stop every walk that met it. Bytes are matched as `escape` encodes them: a backslash is doubled, and NUL
 * and whatever is not ASCII are a backslash and three octal digits. `width` is that of a raw id.
 */
export const OBJECT_CHECKS: string = String.raw`
-- Whether a checkout on macOS or Windows could take a name for one that matches a pattern.
create function packwire.is_spelling_of(name bytea, pattern text) returns boolean language sql immutable as $$
  select regexp_replace(encode($1, 'escape'), '\\342\\200\\(21[4-7]|25[2-6])|\\342\\201\\25[2-7]|\\357\\273\\277', '', 'g') collate "C"
    ~* ('(^|\\\\)(' || $2 || ')[ .]*($|:|\\\\)')
$$;

create function packwire.tree_problem(content bytea, width integer) returns text language plpgsql immutable as $$
declare
  at integer := 1;
  head bytea;
  mode text;
  name bytea;
  -- A directory sorts as if its name ended in a slash.
  key bytea;
  last_key bytea := '';
  names bytea[] := '{}';
  problem text;
begin
  while at <= length(content) loop
    -- A mode, a space, a name of up to 4,096 bytes, and NUL.
    head := substring(content from at for 4104);
    head := substring(head for position('\x00'::bytea in head));
    mode := substring(encode(head, 'escape') from '^(100644|100755|120000|160000|40000) ');
    if mode is null or at + length(head) + width > length(content) + 1 then
      return format('the entry at byte %s is not a usual mode, a name and an id of %s bytes', at - 1, width);
    end if;
    name := substring(head from length(mode) + 2 for length(head) - length(mode) - 2);
    key := case mode when '40000' then name || '/'::bytea else name end;
    problem := case
      when name in ('', '.', '..') or length(name) > 4096 or position('/'::bytea in name) > 0
        or packwire.is_spelling_of(name, '\.git|git~1') then 'has a name that git forbids'
      when mode <> '100644' and mode <> '100755'
        and packwire.is_spelling_of(name, '\.gitmodules|gitmod~[1-4]|(?=[^ .:]{8})(gi7eba|gi7eb|gi7e|gi7|gi|g|)~[1-9][0-9]*')
        then 'has to be a file'
      when encode(substring(content from at + length(head) for width), 'hex') !~ '[^0]' then 'has the null id'
      when key < last_key then 'is out of order' end;
    if problem is not null then return format('the entry %s %s', to_json(encode(name, 'escape')), problem); end if;
    names := names || name;
    last_key := key;
    at := at + length(head) + width;
  end loop;
  return (select format('the entry %s is there twice', to_json(encode(n, 'escape'))) from unnest(names) n group by n having count(*) > 1 limit 1);
end $$;

create function packwire.object_problem(type text, content bytea, width integer) returns text language plpgsql immutable as $$
declare
  id constant text := '[0-9a-f]{' || 2 * width || '}\n';
  person constant text := '[^<>\n]* <[^<>\n]*> (0|[1-9][0-9]{0,17}) [+-][0-9]{4}\n';
  lines text collate "C";
begin
  if type = 'blob' then return null; end if;
  if type = 'tree' then return packwire.tree_problem(content, width); end if;
  if position('\x00'::bytea in content) > 0 then return 'it holds a NUL'; end if;
  lines := encode(content, 'escape');
  if lines !~ '\n(\n|$)' then return 'its headers do not end in a line feed'; end if;
  if type = 'commit' and lines !~ ('^tree ' || id || '(parent ' || id || ')*author ' || person || 'committer ' || person) then
    return 'it has to start with the lines "tree <id>", any "parent <id>", and "author" and "committer" with "Name <email> <seconds> +0000"';
  end if;
  if type = 'tag' and lines !~ ('^object ' || id || 'type (blob|tree|commit|tag)\ntag [^\n]+\ntagger ' || person
    || '(gpgsig(-sha256)? [^\n]*\n( [^\n]*\n)*)?(\n|$)') then
    return 'its headers have to be "object <id>", "type <type>", "tag <name>" and "tagger Name <email> <seconds> +0000"';
  end if;
  return null;
end $$;
`;
