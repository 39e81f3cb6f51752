"""The script that Alembic runs to migrate, on the connection that `upgrade` passes to it."""

from alembic import context

context.configure(**context.config.attributes, transactional_ddl=True)
context.run_migrations()
