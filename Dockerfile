# docs/setup.md shows how to build and run this.

# The full image has the compiler that better-sqlite3 needs where there is no ready-made build.
FROM node:22-bookworm AS build
WORKDIR /source
COPY . .
RUN npm pack --pack-destination /tmp \
 && npm install --global --prefix /opt/errand --allow-scripts=better-sqlite3 /tmp/errand-bot-*.tgz

FROM node:22-bookworm-slim
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates git openssh-client procps ripgrep tini \
 && rm -rf /var/lib/apt/lists/*

# npm packages, with spaces between.
ARG AGENTS="@anthropic-ai/claude-code"
RUN for agent in $AGENTS; do npm install --global --allow-scripts="${agent%@[0-9]*}" "$agent" || exit; done \
 && npm cache clean --force

COPY --from=build /opt/errand /opt/errand
RUN install -d -o node -g node /project
ENV PATH=/opt/errand/bin:$PATH ERRAND_HOST=0.0.0.0
USER node
WORKDIR /project

# Errand's state, and the agents' logins and sessions, which a resumed job needs.
VOLUME /home/node
EXPOSE 7575
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.ERRAND_PORT || 7575}/healthz`).then((reply) => process.exit(reply.ok ? 0 : 1))"]

# tini reaps what agents leave behind, and hands SIGTERM to Errand alone.
ENTRYPOINT ["tini", "--", "errand"]
CMD ["start", "--no-terminal"]
