/** Version 2: the locks of Git LFS. */
export const FILE_LOCKS: string = `
-- A JSON array of objects with id, path, owner and lockedAt. As text it can hold any string.
create table packwire.file_locks (
  repository integer primary key references packwire.repositories on delete cascade,
  locks text not null
);
`;
